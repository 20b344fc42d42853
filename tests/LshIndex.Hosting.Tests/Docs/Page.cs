using Markdig;
using Markdig.Extensions.AutoIdentifiers;
using Markdig.Syntax;

namespace LshIndex.Hosting.Tests.Docs;

/// <summary>A Markdown file, parsed as GitHub does.</summary>
internal sealed class Page(string path)
{
    private static readonly MarkdownPipeline Pipeline = new MarkdownPipelineBuilder().UseAutoIdentifiers(AutoIdentifierOptions.GitHub).UsePipeTables().Build();

    /// <summary>Every Markdown file of the repository, by its path from the root.</summary>
    public static IEnumerable<string> All => Under(Repository.Root).Select(file => Path.GetRelativePath(Repository.Root, file).Replace('\\', '/')).Order(StringComparer.Ordinal);

    public string FullPath { get; } = Path.GetFullPath(path, Repository.Root);

    public MarkdownDocument Document => field ??= Markdown.Parse(File.ReadAllText(FullPath), Pipeline);

    private static IEnumerable<string> Under(string folder) => Directory.EnumerateFiles(folder, "*.md").Concat(
        Directory.EnumerateDirectories(folder)
            .Where(child => Path.GetFileName(child) is not (['.', ..] or "bin" or "obj" or "artifacts" or "BenchmarkDotNet.Artifacts" or "TestResults"))
            .SelectMany(Under));
}
