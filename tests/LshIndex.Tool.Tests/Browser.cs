using System.Diagnostics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace LshIndex.Tool.Tests;

/// <summary>Headless Chromium, driven by the WebDriver protocol on the loopback interface.</summary>
internal sealed class Browser : IDisposable
{
    private const string ElementKey = "element-6066-11e4-a52e-4f735466cecf";

    private readonly TempFolder _folder = new();
    private readonly HttpClient _client = new(new HttpClientHandler { UseProxy = false }) { Timeout = TimeSpan.FromMinutes(5) };
    private readonly Process _driver;
    private readonly string _session = "session";

    private Browser(string chromium, string driver)
    {
        _driver = Process.Start(
            new ProcessStartInfo(driver, "--port=0") { RedirectStandardOutput = true, RedirectStandardError = true });
        try
        {
            _driver.BeginErrorReadLine();
            Group port;
            while (!(port = Regex.Match(_driver.StandardOutput.ReadLine()
                ?? throw new IOException("The driver ended."), @"successfully on port (\d+)").Groups[1]).Success)
            {
            }

            _client.BaseAddress = new Uri($"http://127.0.0.1:{port}/");
            string[] args =
            [
                "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync", $"--user-data-dir={_folder["profile"]}", .. Environment.IsPrivilegedProcess
                    ? ["--no-sandbox"]
                    : Array.Empty<string>(),
            ];
            var options = new Dictionary<string, object>
            {
                ["goog:chromeOptions"] =
                    new { binary = chromium, args, prefs = new { download = new { default_directory = _folder.Root } } },
                ["goog:loggingPrefs"] = new { browser = "ALL" },
            };
            _session = $"session/{Post("", new { capabilities = new { alwaysMatch = options } })["sessionId"]}";
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>
    /// What the console has shown since this was last asked: errors in the script, and whatever the policy refused.
    /// </summary>
    public string[] Log => [.. Post("/se/log", new { type = "browser" }).AsArray().Select(entry => $"{entry["message"]}")];

    /// <summary>Skips the test unless both programs are on the PATH.</summary>
    public static Browser Start()
    {
        (string chromium, string driver) = (Find("chromium"), Find("chromedriver"));
        Skip.If(chromium is null || driver is null, "Chromium and its driver are not on the PATH.");
        return new Browser(chromium, driver);

        static string Find(string name) =>
            Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator).Select(folder => Path.Combine(folder, name))
                .FirstOrDefault(File.Exists);
    }

    public void Open(string path, int width = 1200)
    {
        var metrics = new { width, height = 900, deviceScaleFactor = 1, mobile = false };
        Post("/goog/cdp/execute", new { cmd = "Emulation.setDeviceMetricsOverride", @params = metrics });
        Post("/url", new { url = new Uri(path).AbsoluteUri });
    }

    public JsonNode Evaluate(string expression) =>
        Post("/execute/sync", new { script = $"return {expression}", args = Array.Empty<object>() });

    public string[] Texts(string selector) =>
        Evaluate($"[...document.querySelectorAll({JsonSerializer.Serialize(selector)})].map(found => found.textContent)")
            .Deserialize<string[]>();

    /// <summary>Asserts what some elements say, once the page has had time to answer.</summary>
    public void Expect(string selector, params string[] texts)
    {
        WaitUntil(() => Texts(selector).SequenceEqual(texts));
        Assert.Equal(texts, Texts(selector));
    }

    public void Click(string selector) => Post($"/element/{Reach(selector)}/click", new { });

    /// <summary>Types over what a field holds.</summary>
    public void Type(string selector, string text) =>
        Post($"/element/{Reach(selector)}/value", new { text = $"\uE009a\uE000\uE003{text}" });

    /// <summary>Takes a download out of the browser's folder.</summary>
    public byte[] Downloaded(string name)
    {
        WaitUntil(() => new FileInfo(_folder[name]) is { Exists: true, Length: > 0 });
        byte[] bytes = File.ReadAllBytes(_folder[name]);
        File.Delete(_folder[name]);
        return bytes;
    }

    public void Dispose()
    {
        if (_session != "session")
        {
            using var quit = new HttpRequestMessage(HttpMethod.Delete, _session);
            _client.Send(quit).Dispose();
        }

        _driver.Kill(entireProcessTree: true);
        _driver.WaitForExit();
        _driver.Dispose();
        _client.Dispose();

        // The browser's helpers may write to its profile for a moment after it has quit.
        WaitUntil(() => Record.Exception(_folder.Dispose) is not IOException);
    }

    private static void WaitUntil(Func<bool> holds)
    {
        for (int tries = 0; tries < 4800 && !holds(); tries++)
        {
            Thread.Sleep(50);
        }
    }

    // The bars at the top and the bottom of the window would cover an element at its edge.
    private string Reach(string selector) => $"{Evaluate(
        $"(found => (found.scrollIntoView({{ block: 'center' }}), found))(document.querySelector({JsonSerializer.Serialize(selector)}))")[ElementKey]}";

    private JsonNode Post(string command, object body)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, _session + command);
        request.Content = new StringContent(JsonSerializer.Serialize(body), Encoding.UTF8, "application/json");
        using HttpResponseMessage response = _client.Send(request);
        JsonNode value = JsonNode.Parse(response.Content.ReadAsStream())["value"];
        Assert.True(response.IsSuccessStatusCode, $"{command}: {value}");
        return value;
    }
}
