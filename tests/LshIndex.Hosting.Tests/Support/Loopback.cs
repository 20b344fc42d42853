namespace LshIndex.Hosting.Tests.Support;

internal static class Loopback
{
    /// <summary>A client for a server that the test started, which goes by way of no proxy.</summary>
    public static HttpClient ClientFor(string address)
    {
        var uri = new Uri(address);
        Assert.True(uri.IsLoopback, $"{address} is not on loopback.");
        return new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = uri, Timeout = Eventually.Limit };
    }
}
