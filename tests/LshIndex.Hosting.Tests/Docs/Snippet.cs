using Markdig.Syntax;
using Microsoft.AspNetCore.Builder;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace LshIndex.Hosting.Tests.Docs;

/// <summary>
/// A C# block of the manual, built as the Program.cs of a new console or web project that has all the packages. A block marked
/// <c>json appsettings.json</c> right before it gives its settings.
/// </summary>
internal sealed record Snippet(int Line, string Code, string Settings = null)
{
    private static readonly string[] ConsoleUsings = ["System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Net.Http", "System.Threading", "System.Threading.Tasks"];

    private static readonly string[] WebUsings =
    [
        .. ConsoleUsings, "System.Net.Http.Json", "Microsoft.AspNetCore.Builder", "Microsoft.AspNetCore.Hosting", "Microsoft.AspNetCore.Http", "Microsoft.AspNetCore.Routing",
        "Microsoft.Extensions.Configuration", "Microsoft.Extensions.DependencyInjection", "Microsoft.Extensions.Hosting", "Microsoft.Extensions.Logging",
    ];

    private static readonly string[] Packages = ["LshIndex.dll", "LshIndex.Documents.dll", "LshIndex.Hosting.dll"];
    private static readonly string[] Dependencies = ["K4os.Compression.LZ4.dll", "LiteDB.dll", "System.IO.Hashing.dll", "System.Numerics.Tensors.dll"];

    private static readonly Lazy<MetadataReference[]> References = new(() =>
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
            .Where(file => IsBeside(file, typeof(object)) || IsBeside(file, typeof(WebApplication)) || IsOfAPackage(Path.GetFileName(file)))
            .Select(file => MetadataReference.CreateFromFile(file)),
    ]);

    public static IEnumerable<Snippet> In(Page page)
    {
        FencedCodeBlock previous = null;
        foreach (FencedCodeBlock block in page.Document.Descendants<FencedCodeBlock>())
        {
            if (block.Info?.ToLowerInvariant() is "csharp" or "cs" or "c#")
            {
                yield return new Snippet(block.Line + 1, block.Lines.ToString(), previous?.Arguments == "appsettings.json" ? previous.Lines.ToString() : null);
            }

            previous = block;
        }
    }

    /// <summary>
    /// Builds it without a warning, and runs it in an empty folder to a clean exit. A host is stopped once it has started.
    /// A silo needs fixed ports or another service, so it is only built.
    /// </summary>
    public async Task BuildAndRun()
    {
        using TempFolder build = new(), work = new();
        Compile(build["Snippet.dll"]);
        if (Code.Contains("UseOrleans", StringComparison.Ordinal))
        {
            return;
        }

        File.Copy(Path.ChangeExtension(typeof(Snippet).Assembly.Location, ".runtimeconfig.json"), build["Snippet.runtimeconfig.json"]);
        foreach (string library in Packages.Concat(Dependencies))
        {
            File.Copy(Path.Combine(AppContext.BaseDirectory, library), build[library]);
        }

        if (Settings is not null)
        {
            File.WriteAllText(work["appsettings.json"], Settings);
        }

        using var app = new ChildApp(build["Snippet.dll"], work.Root);
        if (await app.Prints("Application started."))
        {
            await app.Stop();
        }
        else
        {
            Assert.True(await app.ExitCode() == 0, $"The program failed:\n{app.Output}");
        }
    }

    private static bool IsOfAPackage(string name) => Packages.Contains(name) || name.Contains("Orleans", StringComparison.Ordinal);

    private static bool IsBeside(string file, Type type) => Path.GetDirectoryName(file) == Path.GetDirectoryName(type.Assembly.Location);

    private void Compile(string assembly)
    {
        string[] usings = Code.Contains(nameof(WebApplication), StringComparison.Ordinal) ? WebUsings : ConsoleUsings;
        var compilation = CSharpCompilation.Create(
            "Snippet",
            [CSharpSyntaxTree.ParseText(string.Concat(usings.Select(name => $"global using {name};"))), CSharpSyntaxTree.ParseText($"#line {Line + 1}\n{Code}")],
            References.Value,
            new CSharpCompilationOptions(OutputKind.ConsoleApplication, nullableContextOptions: NullableContextOptions.Enable));
        using FileStream file = File.Create(assembly);
        Diagnostic[] problems = [.. compilation.Emit(file).Diagnostics.Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning)];
        Assert.True(problems.Length == 0, string.Join('\n', problems.AsEnumerable()));
    }
}
