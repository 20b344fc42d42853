using System.Globalization;
using System.Runtime.Intrinsics;

namespace LshIndex.Tests;

/// <summary>Runs every class of golden values again in a process with other hardware paths or another culture.</summary>
public sealed class PortabilityTests
{
    internal const string ExpectedVariable = "LSHINDEX_EXPECTED_RUNTIME";

    [SkippableTheory]
    [InlineData("scalar", "DOTNET_EnableHWIntrinsic", "0")]
    [InlineData("invariant", "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT", "1")]
    [InlineData("turkish", "LC_ALL", "tr_TR.UTF-8")]
    [InlineData("narrow", "DOTNET_EnableAVX2", "0")]
    public async Task Golden_values_hold(string runtime, string variable, string value)
    {
        Skip.If(runtime == "turkish" && !(OperatingSystem.IsLinux() && CultureInfo.GetCultures(CultureTypes.AllCultures).Length > 1), "Needs Linux with ICU.");

        string passed = await ChildProcess.RunAsync(
            [ChildProcess.Dotnet, typeof(GoldenRunner).Assembly.Location], (variable, value), (ExpectedVariable, runtime));

        Assert.InRange(int.Parse(passed, CultureInfo.InvariantCulture), 30, 1000);
    }
}

public sealed class RuntimeGoldenTests
{
    [Fact]
    public void The_runtime_is_the_one_asked_for()
    {
        Dictionary<string, bool> runtimes = new()
        {
            ["any"] = true,
            ["scalar"] = !Vector128.IsHardwareAccelerated,
            ["narrow"] = !Vector256.IsHardwareAccelerated,
            ["invariant"] = CultureInfo.GetCultures(CultureTypes.AllCultures).Length == 1,
            ["turkish"] = CultureInfo.CurrentCulture.TextInfo.ToLower('I') == 'ı',
        };

        Assert.True(runtimes[Environment.GetEnvironmentVariable(PortabilityTests.ExpectedVariable) ?? "any"]);
    }
}
