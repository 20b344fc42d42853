using System.Globalization;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Running;
using LshIndex.Benchmarks.Scale;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
return args switch
{
    ["scale", .. var rest] => ScaleCommand.Run(rest),
    [Child.Verb, var job, .. var rest] => Child.Serve(job, rest),
    _ => RunSuites(args),
};

static int RunSuites(string[] args) =>
    BenchmarkSwitcher.FromAssembly(typeof(Child).Assembly)
        .Run(args, DefaultConfig.Instance.AddDiagnoser(MemoryDiagnoser.Default).WithBuildTimeout(TimeSpan.FromMinutes(10)))
        .Any(summary => summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success)) ? 1 : 0;
