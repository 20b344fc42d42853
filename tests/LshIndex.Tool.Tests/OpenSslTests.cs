using System.Security.Cryptography;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Tests;

/// <summary>On Linux, the first use of .NET's cryptography aborts a process that cannot load OpenSSL.</summary>
public sealed class OpenSslTests
{
    [Theory]
    [InlineData(typeof(Sha256))]
    [InlineData(typeof(SimilarityIndex))]
    public void Nothing_that_ships_refers_to_the_platforms_cryptography(Type member) =>
        Assert.DoesNotContain("System.Security.Cryptography", member.Assembly.GetReferencedAssemblies().Select(name => name.Name));

    [Fact]
    public void The_reports_digest_is_SHA_256()
    {
        var bytes = new byte[300];
        new Random(1).NextBytes(bytes);

        Assert.All(Enumerable.Range(0, bytes.Length), length =>
            Assert.Equal(SHA256.HashData(bytes.AsSpan(0, length)), Sha256.Of(bytes.AsSpan(0, length))));
    }
}
