namespace LshIndex.Spaces.Text;

/// <summary>
/// Each three neighbouring code points of a folded value with a space at both ends, in 21 bits each. Part of the file format.
/// </summary>
internal ref struct LetterTriples
{
    private readonly ReadOnlySpan<byte> _value;
    private readonly int _end;
    private readonly bool _skipsSpaces;
    private int _position;
    private bool _hasEnded;

    /// <param name="value">Not empty.</param>
    /// <param name="end">Code points that start here or later are left out.</param>
    /// <param name="skipsSpaces">Whether the value is read without the spaces inside it.</param>
    public LetterTriples(ReadOnlySpan<byte> value, int end, bool skipsSpaces)
    {
        _value = value;
        (_end, _skipsSpaces) = (end, skipsSpaces);
        Current = ((ulong)' ' << 21) | (uint)CodePoints.Read(value, ref _position);
    }

    public ulong Current { get; private set; }

    public readonly LetterTriples GetEnumerator() => this;

    public bool MoveNext()
    {
        while (!_hasEnded)
        {
            _hasEnded = _position >= _end;
            int next = _hasEnded ? ' ' : CodePoints.Read(_value, ref _position);
            if (next != ' ' || _hasEnded || !_skipsSpaces)
            {
                Current = ((Current << 21) | (uint)next) & long.MaxValue;
                return true;
            }
        }

        return false;
    }
}
