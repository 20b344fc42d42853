using System.CommandLine;
using System.Reflection;

namespace LshIndex.Benchmarks.Scale;

internal sealed record ScaleSettings(int Items, int Large, string Folder, string Tool)
{
    public string? Texts { get; init; }

    public string? Vectors { get; init; }

    public double? Threshold { get; init; }

    public string? Beside { get; init; }
}

/// <summary>The command line of <c>scale</c>.</summary>
internal static class ScaleCommand
{
    private const int FewestItems = 1_000;

    public static int Run(string[] args)
    {
        string[] names = [.. ScaleRun.Sections.Select(section => section.Name)];
        var items = new Option<int>("--items") { Description = "The size of the main corpus.", DefaultValueFactory = _ => 1_000_000 };
        var large = new Option<int>("--large") { Description = "The size of the large corpus; 0 skips its sections.", DefaultValueFactory = _ => 10_000_000 };
        var only = new Option<string>("--only") { Description = $"The sections to run, with commas between: {string.Join(", ", names)}." };
        var folder = new Option<DirectoryInfo>("--folder") { Description = "Where to work, on the disk to measure. The default is the temporary folder." };
        var tool = new Option<FileInfo>("--tool") { Description = "The lshindex executable or .dll to measure. The default is the one built with this project." };
        var texts = new Option<FileInfo>("--texts") { Description = "Real texts for the real- sections: JSON Lines with a field 'text'." };
        var vectors = new Option<FileInfo>("--vectors") { Description = "Real vectors for the cone section, in any form that the tool reads." };
        var threshold = new Option<double?>("--threshold") { Description = "For the real- and cone sections." };
        var beside = new Option<FileInfo>("--beside") { Description = "Another lshindex, such as an earlier release, to time in those sections too." };
        var command = new RootCommand("Measures the library against its targets. Prints Markdown, and its progress on standard error.")
        {
            items, large, only, folder.AcceptExistingOnly(), tool.AcceptExistingOnly(),
            texts.AcceptExistingOnly(), vectors.AcceptExistingOnly(), threshold, beside.AcceptExistingOnly(),
        };
        command.SetAction(parsed =>
        {
            var settings = new ScaleSettings(
                parsed.GetValue(items), parsed.GetValue(large), parsed.GetValue(folder)?.FullName ?? Path.GetTempPath(), parsed.GetValue(tool)?.FullName ?? BuiltTool())
            {
                Texts = parsed.GetValue(texts)?.FullName,
                Vectors = parsed.GetValue(vectors)?.FullName,
                Threshold = parsed.GetValue(threshold),
                Beside = parsed.GetValue(beside)?.FullName,
            };
            string[] chosen = parsed.GetValue(only)?.Split(',', StringSplitOptions.TrimEntries) ?? names;
            if (chosen.Except(names).FirstOrDefault() is string unknown)
            {
                return Refuse($"There is no section '{unknown}'. The sections are {string.Join(", ", names)}.");
            }

            if (chosen != names && settings.Texts is null && chosen.FirstOrDefault(name => name.StartsWith("real-", StringComparison.Ordinal)) is string real)
            {
                return Refuse($"The section '{real}' needs --texts.");
            }

            return settings.Items < FewestItems || settings.Large is not (0 or >= FewestItems)
                ? Refuse($"A corpus needs at least {FewestItems:N0} items.")
                : ScaleRun.Run(settings, [.. ScaleRun.Sections.Where(section => chosen.Contains(section.Name) && (settings.Large > 0 || !section.IsLarge))]);
        });
        return command.Parse(args).Invoke(new InvocationConfiguration { ProcessTerminationTimeout = null });
    }

    private static string BuiltTool() => typeof(ScaleCommand).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(entry => entry.Key == "Tool").Value!;

    private static int Refuse(string cause)
    {
        Console.Error.WriteLine(cause);
        return 2;
    }
}
