using LshIndex.Hashing;
using LshIndex.Spaces.Text;

namespace LshIndex.Spaces.Entities;

/// <summary>Pairs off the words of two different values, to tell another spelling from another thing. Not thread-safe.</summary>
internal sealed class WordAligner(Vocabulary vocabulary)
{
    private const int MostUnpaired = 8;
    private const int LongestSlip = 16;

    private readonly Words _a = new(), _b = new();

    /// <summary>
    /// <see cref="Level.Variant"/>, <see cref="Level.Within"/> or <see cref="Level.Slip"/>; null if words conflict.
    /// </summary>
    public Level? Align(ReadOnlySpan<byte> first, ReadOnlySpan<byte> second)
    {
        if (Math.Max(first.Length, second.Length) > FeatureReader.LongestValue)
        {
            return null;
        }

        _a.Load(first);
        _b.Load(second);
        bool numbersMoved = PairEqualWords();
        if (Math.Min(_a.Unpaired, _b.Unpaired) > MostUnpaired)
        {
            return null;
        }

        // Day and month in each other's places are another date.
        if (numbersMoved && _a.Unpaired + _b.Unpaired == 0)
        {
            return Level.Slip;
        }

        if (_a.Unpaired > 0 && _b.Unpaired > 0 && AreSplitDifferently())
        {
            return Level.Variant;
        }

        PairSpellings();
        if (_a.Unpaired > 0 && _b.Unpaired > 0)
        {
            bool areShort = Math.Max(_a.Letters.Length, _b.Letters.Length) <= LongestSlip;
            return areShort && AreOneEditApart(_a.Letters, _b.Letters) ? Level.Slip : null;
        }

        return _a.Unpaired + _b.Unpaired > 0 ? Level.Within : Level.Variant;
    }

    /// <summary>By at most an insertion, a substitution or an exchange of neighbours.</summary>
    private static bool AreOneEditApart(ReadOnlySpan<int> a, ReadOnlySpan<int> b)
    {
        int same = a.CommonPrefixLength(b);
        a = a[same..];
        b = b[same..];
        return (a.Length - b.Length) switch
        {
            1 => a[1..].SequenceEqual(b),
            -1 => b[1..].SequenceEqual(a),
            0 => a.IsEmpty || a[1..].SequenceEqual(b[1..]) || (a[0] == b[1] && a[1] == b[0] && a[2..].SequenceEqual(b[2..])),
            _ => false,
        };
    }

    /// <summary>As A, St or Rd are of Ann, Street and Road. Roman numerals abbreviate nothing.</summary>
    private static bool Abbreviates(ReadOnlySpan<int> brief, ReadOnlySpan<int> full)
    {
        if (brief[0] != full[0] || brief[0] >= 0x1100 || full.Length < brief.Length + 2 || !full.ContainsAnyExcept('i', 'v', 'x'))
        {
            return false;
        }

        int found = 0;
        foreach (int letter in full)
        {
            found += found < brief.Length && brief[found] == letter ? 1 : 0;
        }

        bool isConsonants = found == brief.Length && brief.Length <= 4 && !brief[1..].ContainsAny(['a', 'e', 'i', 'o', 'u']);
        return full.StartsWith(brief) || isConsonants;
    }

    /// <returns>Whether numbers changed their order.</returns>
    private bool PairEqualWords()
    {
        (int lastNumber, bool numbersMoved) = (-1, false);
        for (int i = 0; i < _a.Count; i++)
        {
            if (_b.Features.IndexOf(_a.Features[i]) is >= 0 and int j)
            {
                if (_a.HasDigit(i))
                {
                    (lastNumber, numbersMoved) = (j, numbersMoved || j < lastNumber);
                }

                _a.Pair(i);
                _b.Pair(j);
            }
        }

        return numbersMoved;
    }

    // 1 12 2020 and 11 2 2020 are different dates, but either is a way to split one run of digits.
    private bool AreSplitDifferently() =>
        _a.UnpairedLetters().SequenceEqual(_b.UnpairedLetters())
        && (Math.Min(_a.Count, _b.Count) == 1 || _a.UnpairedLetters().ContainsAnyExceptInRange('0', '9'));

    private void PairSpellings()
    {
        for (int i = 0; i < _a.Count; i++)
        {
            for (int j = 0; j < _b.Count && _a.Features[i] != 0 && !_a.HasDigit(i); j++)
            {
                if (_b.Features[j] != 0 && !_b.HasDigit(j)
                    && (Abbreviates(_a[i], _b[j]) || Abbreviates(_b[j], _a[i]) || IsMisspelt(i, j)))
                {
                    _a.Pair(i);
                    _b.Pair(j);
                }
            }
        }
    }

    // Mark and Mary are two names, and so are Julia and Julie where the sample has several of each.
    private bool IsMisspelt(int i, int j) =>
        (Math.Max(_a[i].Length, _b[j].Length) >= 5 || _a[i].Length + _b[j].Length == 7)
        && AreOneEditApart(_a[i], _b[j])
        && (vocabulary.Features[_a.Features[i]] == 0 || vocabulary.Features[_b.Features[j]] == 0);

    /// <summary>A value's words, as code points.</summary>
    private sealed class Words
    {
        private readonly Buffer<int> _letters = new(), _ends = new(), _rest = new();
        private readonly Buffer<uint> _features = new();

        public int Count => _features.Count;

        public int Unpaired { get; private set; }

        /// <summary>The value without its spaces.</summary>
        public ReadOnlySpan<int> Letters => _letters.Span;

        /// <summary>By word; zero once it is paired.</summary>
        public ReadOnlySpan<uint> Features => _features.Span;

        public ReadOnlySpan<int> this[int word] => Letters[(word == 0 ? 0 : _ends.Span[word - 1]).._ends.Span[word]];

        public void Load(ReadOnlySpan<byte> value)
        {
            _letters.Clear();
            _ends.Clear();
            _features.Clear();
            foreach (Range range in value.Split((byte)' '))
            {
                ReadOnlySpan<byte> word = value[range];
                for (int position = 0; position < word.Length;)
                {
                    _letters.Add(CodePoints.Read(word, ref position));
                }

                _ends.Add(_letters.Count);
                _features.Add(FeatureReader.OfWord(word));
            }

            Unpaired = Count;
        }

        public bool HasDigit(int word) => this[word].ContainsAnyInRange('0', '9');

        public void Pair(int word)
        {
            _features.Span[word] = 0;
            Unpaired--;
        }

        public ReadOnlySpan<int> UnpairedLetters()
        {
            _rest.Clear();
            for (int word = 0; word < Count; word++)
            {
                _rest.Add(Features[word] == 0 ? [] : this[word]);
            }

            return _rest.Span;
        }
    }
}
