using System.Globalization;
using System.Text.Json;
using LshIndex.Benchmarks.Measuring;
using LshIndex.Benchmarks.Scale.Sections;

namespace LshIndex.Benchmarks.Scale;

/// <summary>Measurements that need a fresh process: this program runs itself, and reads the result as JSON.</summary>
internal static class Child
{
    public const string Verb = "child";

    public static TResult Run<TResult>(string job, params string[] arguments) =>
        JsonSerializer.Deserialize<TResult>(Processes.Run(typeof(Child).Assembly.Location, [Verb, job, .. arguments]).Output)!;

    public static int Serve(string job, string[] arguments)
    {
        object result = (job, arguments) switch
        {
            (nameof(OpenSection), [var index, var query]) => OpenSection.OpenAndAsk(index, query),
            (nameof(MemorySection), [var index, var count]) => MemorySection.InChild(index, Number(count)),
            (nameof(BudgetSection), [var index, var texts, var count]) => BudgetSection.InChild(index, texts, Number(count)),
            _ => throw new ArgumentException($"There is no job '{job}' with {arguments.Length} arguments."),
        };
        Console.WriteLine(JsonSerializer.Serialize(result));
        return 0;
    }

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);
}
