namespace LshIndex.Tests.Faults;

/// <summary>A virus scanner: now and then it has a file open for the next few attempts on it.</summary>
internal sealed class SimulatedScanner
{
    private readonly Random _random = new(1);
    private readonly Dictionary<string, int> _attemptsLeft = [];

    public int Refusals { get; private set; }

    public bool Holds(string path)
    {
        if (!_attemptsLeft.Remove(path, out int left))
        {
            left = _random.Next(8) == 0 ? _random.Next(1, 3) : 0;
        }

        if (left > 0)
        {
            _attemptsLeft[path] = left - 1;
            Refusals++;
        }

        return left > 0;
    }
}
