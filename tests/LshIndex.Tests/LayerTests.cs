using System.Text.RegularExpressions;

namespace LshIndex.Tests;

/// <summary>Holds the library to its layers, by the names that each source file uses.</summary>
public sealed class LayerTests
{
    // Top first. The empty name is the project's root folder.
    private static readonly string[] Layers = ["", "Engine", "Spaces", "Storage", "Theory", "Hashing", "Concurrency", "Contracts"];

    private static readonly (string Path, string Layer, string Code)[] Files =
    [
        .. from file in Directory.GetFiles(Path.Combine(Repository.Root, "src", "LshIndex"), "*.cs", SearchOption.AllDirectories)
           let path = Path.GetRelativePath(Path.Combine(Repository.Root, "src", "LshIndex"), file).Replace('\\', '/')
           let layer = path.Contains('/') ? path.Split('/')[0] : ""
           where layer is not ("bin" or "obj")
           select (path, layer, Regex.Replace(File.ReadAllText(file), "//.*|\"(\\\\.|[^\"\\\\\n])*\"", "")),
    ];

    [Fact]
    public void Each_layer_uses_only_those_below_it()
    {
        Assert.Equal(Layers.Order(), Files.Select(file => file.Layer).Distinct().Order());
        Assert.All(Files, file => Assert.All(Layers.TakeWhile(layer => layer != file.Layer), above =>
            Assert.False(Regex.IsMatch(file.Code, above == "" ? @"\b(SimilarityIndex\b|Space[.<])" : $@"(?<!LiteDB\.)\b{above}[.;]"), $"{file.Path} uses the layer '{above}'.")));
    }

    [Fact]
    public void A_space_knows_no_files_and_the_engine_knows_no_space()
    {
        Assert.DoesNotContain(Files, file => file.Layer == "Spaces" && Regex.IsMatch(file.Code, @"\bStorage[.;]"));
        string[] spaceTypes = [.. Files.Where(file => file.Layer == "Spaces" && file.Path.Count('/') > 1).Select(file => Path.GetFileNameWithoutExtension(file.Path))];
        Assert.Contains("TextScheme", spaceTypes);
        Assert.DoesNotContain(Files, file => file.Layer == "Engine" && Regex.IsMatch(file.Code, $@"\b({string.Join('|', spaceTypes)})\b"));
    }

    [Fact]
    public void Only_the_bucket_files_use_LiteDB_and_only_the_seam_touches_the_disk()
    {
        Assert.Equal(["Storage/Buckets"], FoldersThatMatch(@"\bLiteDB\b"));
        Assert.Equal(["Storage/Files"], FoldersThatMatch(@"(?<![.\w])(Directory\.\w|File\.(Open|Move|Delete|Exists|Copy|Create|Read|Write)|FileStream|RandomAccess|LibraryImport)"));
    }

    [Fact]
    public void No_work_is_given_to_the_thread_pool() =>
        Assert.Empty(FoldersThatMatch(@"\b(Parallel\.|AsParallel|ThreadPool\.|Task\.(Run|Factory|Delay)|new Timer\b)"));

    private static IEnumerable<string> FoldersThatMatch(string pattern) =>
        Files.Where(file => Regex.IsMatch(file.Code, pattern)).Select(file => file.Path[..Math.Max(file.Path.LastIndexOf('/'), 0)]).Distinct();
}
