using System.Runtime.InteropServices;

namespace LshIndex.Documents.Limits;

/// <summary>
/// On Linux, the first use of .NET's cryptography aborts a process that cannot load OpenSSL. So there, no parser may see a
/// file that it would try to decrypt. The tool compiles this file too.
/// </summary>
internal static class OpenSsl
{
    // Those that .NET looks for. It tries the one that the variable names first.
    private static readonly string?[] Versions =
        [Environment.GetEnvironmentVariable("DOTNET_OPENSSL_VERSION_OVERRIDE"), "3", "1.1", "1.0.2", "1.0.0", "10"];

    public static bool IsMissing { get; } = OperatingSystem.IsLinux()
        && !Array.Exists(Versions, version => version is not null && NativeLibrary.TryLoad($"libssl.so.{version}", out _));
}
