namespace LshIndex.Hosting.Tests.Support;

internal static class Stories
{
    /// <summary>Sixty random words. Different numbers give unrelated texts.</summary>
    public static string Number(int number)
    {
        var random = new Random(number);
        return string.Join(' ', Enumerable.Range(0, 60).Select(_ => random.GetString("abcdefghijklmnopqrstuvwxyz", 6)));
    }
}
