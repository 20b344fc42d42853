using System.Text;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;

namespace LshIndex.Hosting.Tests.Support;

/// <summary>Builds hosts that have a scratch content root, a clock that the test moves, and a recorded log.</summary>
public abstract class HostTest : IDisposable
{
    private readonly List<IHost> _hosts = [];

    private protected TempFolder Folder { get; } = new();

    private protected LogRecorder Log { get; } = new();

    private protected FakeTimeProvider Clock { get; } = new();

    public void Dispose()
    {
        _hosts.ForEach(host => host.Dispose());
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>The section "Index" with these JSON members, in which single quotes stand for double ones.</summary>
    private protected static IConfiguration Section(string members) =>
        new ConfigurationBuilder().AddJsonStream(new MemoryStream(Encoding.UTF8.GetBytes($"{{'Index': {{{members}}}}}".Replace('\'', '"')))).Build().GetSection("Index");

    private protected static SimilarityIndex<string> IndexOf(IHost host) => host.Services.GetRequiredService<SimilarityIndex<string>>();

    private protected static async Task<HealthReportEntry> HealthOf(IHost host, string check = "lshindex") =>
        (await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Entries[check];

    private protected static void Fill(SimilarityIndex<string> index, int count)
    {
        for (int i = 0; i < count; i++)
        {
            index.Upsert($"secret-key-{i}", $"secret-text {Stories.Number(i)}");
        }
    }

    private protected IHost Build(Action<IServiceCollection> register)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(new HostApplicationBuilderSettings { ContentRootPath = Folder.Root });
        builder.ConfigureContainer(new DefaultServiceProviderFactory(new ServiceProviderOptions { ValidateOnBuild = true, ValidateScopes = true }));
        builder.Logging.AddProvider(Log);
        builder.Services.AddSingleton<TimeProvider>(Clock);
        register(builder.Services);
        _hosts.Add(builder.Build());
        return _hosts[^1];
    }

    private protected async Task<IHost> Start(Action<IServiceCollection> register)
    {
        IHost host = Build(register);
        await host.StartAsync();
        return host;
    }
}
