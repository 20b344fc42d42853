using System.Numerics;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>
/// Finds the few rows that share the most and rarest keys with a row. The work for a row is bounded, so a table takes
/// linear time.
/// A small table can afford more keys and more work a row. Immutable; each thread searches with its own <see cref="Search"/>.
/// </summary>
internal sealed class Neighbours
{
    public const int Passes = 2;
    public const int Most = 24;

    private const int PartBits = 4, PartShift = 32 - PartBits;

    // A crowded bucket keeps only its first rows: enough to bring together a crowd of near-copies.
    private const int KeptOfACrowd = 16;

    private readonly int _rows, _keysARow, _visitsARow, _largestBucket;
    private readonly int _from, _before;

    // By the size of a bucket that is kept whole, and last for a crowded one.
    private readonly byte[] _rarities;

    // A row's keys, and then in their places the offsets of its buckets. Zero is none.
    private readonly uint[] _slots;

    // Each bucket's size, then its rows. An offset is below 2^PartShift.
    private readonly Buffer<int> _buckets = new();

    /// <param name="table">The rows.</param>
    /// <param name="among">The rows that can be found.</param>
    /// <param name="seed">Selects the hashes.</param>
    /// <param name="passes">Runs the passes.</param>
    public Neighbours(ProfiledTable table, Range among, ulong seed, TablePasses passes)
    {
        _rows = Math.Max(table.Rows, 1);
        (_from, _before) = (among.Start.GetOffset(table.Rows), among.End.GetOffset(table.Rows));
        _keysARow = Math.Clamp(8_000_000 / _rows, 40, 200);
        _visitsARow = Math.Clamp(60_000_000 / _rows, 200, 4000);
        _largestBucket = _visitsARow / 4;
        IEnumerable<int> sizes = Enumerable.Range(0, _largestBucket + 2);
        _rarities = [.. sizes.Select(size => RarityTable.OfOneIn((_rows + 10.0) / Math.Max(size, 1)))];
        _rarities[^1] = 1;
        _slots = new uint[checked(table.Rows * _keysARow)];
        _buckets.Add(0);
        passes.Run(
            table.Rows, () => new KeyPicker(table.Vocabulary, _keysARow, seed),
            (picker, row) => WriteKeys(table, picker, row));

        // Offsets look like keys of part 0, so no key is put there.
        passes.Run((1 << PartBits) - 1, () => new Buffer<ulong>(), (entries, part) => FormBuckets((uint)part + 1, entries));
    }

    private void WriteKeys(ProfiledTable table, KeyPicker picker, int row)
    {
        ReadOnlySpan<BucketKey> keys = table.IsSparse(row) ? [] : picker.Pick(table[row], table.Folded.Texts[row]);
        for (int i = 0; i < keys.Length; i++)
        {
            ulong hash = Mixer.Combine((ulong)table.Folded.Scopes[row] << 32, keys[i].Fingerprint);
            _slots[(row * _keysARow) + i] = (1u << PartShift) + (uint)(hash % (((1UL << PartBits) - 1) << PartShift));
        }
    }

    private void FormBuckets(uint part, Buffer<ulong> scratch)
    {
        scratch.Clear();
        for (int slot = 0; slot < _slots.Length; slot++)
        {
            if (_slots[slot] is var key && key >> PartShift == part)
            {
                scratch.Add(((ulong)key << 32) | (uint)slot);
            }
        }

        Span<ulong> entries = scratch.Span;
        entries.Sort();
        lock (_buckets)
        {
            for (int start = 0, end = 0; start < entries.Length; start = end)
            {
                while (++end < entries.Length && entries[end] >> 32 == entries[start] >> 32)
                {
                }

                uint offset = end - start > 1 ? AddBucket(entries[start..end]) : 0;
                foreach (ulong entry in entries[start..end])
                {
                    _slots[(int)entry] = offset;
                }
            }
        }
    }

    private uint AddBucket(ReadOnlySpan<ulong> entries)
    {
        int offset = _buckets.Count;
        _buckets.Add(0);
        foreach (ulong entry in entries)
        {
            if ((int)entry / _keysARow is var row && row >= _from && row < _before && ++_buckets.Span[offset] <= _largestBucket)
            {
                _buckets.Add(row);
            }
        }

        _buckets.Truncate(offset + 1 + Kept(_buckets.Span[offset]));
        return offset < 1 << PartShift
            ? (uint)offset
            : throw new InvalidOperationException("The table is too large to match in memory. Use an index.");
    }

    private int Kept(int size) => size <= _largestBucket ? size : KeptOfACrowd;

    /// <summary>One thread's scratch.</summary>
    internal sealed class Search(Neighbours owner)
    {
        // A row plus one, and the sum of the rarities of the buckets that it shares.
        private readonly (int Row, int Votes)[] _tally =
            new (int, int)[BitOperations.RoundUpToPowerOf2((uint)owner._visitsARow * 4)];
        private readonly Buffer<long> _order = new();
        private readonly Buffer<int> _touched = new(), _found = new();

        /// <summary>Best first. Valid until the next search.</summary>
        public ReadOnlySpan<int> Of(int row)
        {
            ReadOnlySpan<int> buckets = owner._buckets.Span;
            _order.Clear();
            _touched.Clear();
            foreach (uint offset in owner._slots.AsSpan(row * owner._keysARow, owner._keysARow))
            {
                if (buckets[(int)offset] > 0)
                {
                    _order.Add(((long)buckets[(int)offset] << 32) | (uint)_touched.Count);
                    _touched.Add((int)offset);
                }
            }

            // Smallest first. Ties go by the order of the keys, since that of the offsets depends on the threads.
            _order.Span.Sort();
            foreach (ref long bucket in _order.Span)
            {
                bucket = _touched.Span[(int)bucket];
            }

            _touched.Clear();
            for (int i = 0, visits = 0; i < _order.Count && visits < owner._visitsARow; i++)
            {
                int size = buckets[(int)_order.Span[i]];
                byte rarity = owner._rarities[Math.Min(size, owner._largestBucket + 1)];
                Vote(buckets.Slice((int)_order.Span[i] + 1, owner.Kept(size)), rarity, row);
                visits += owner.Kept(size);
            }

            return Best();
        }

        private void Vote(ReadOnlySpan<int> rows, int rarity, int asking)
        {
            int mask = _tally.Length - 1;
            foreach (int row in rows)
            {
                int at = (int)(((ulong)row * Mixer.Golden) >> 40) & mask;
                while (_tally[at].Row != 0 && _tally[at].Row != row + 1)
                {
                    at = (at + 1) & mask;
                }

                if (row != asking)
                {
                    if (_tally[at].Row == 0)
                    {
                        _touched.Add(at);
                    }

                    _tally[at] = (row + 1, _tally[at].Votes + rarity);
                }
            }
        }

        private ReadOnlySpan<int> Best()
        {
            Span<long> best = _order.Reset(Most);
            best.Clear();
            foreach (int at in _touched.Span)
            {
                long ranked = ((long)_tally[at].Votes << 32) | (uint)~(_tally[at].Row - 1);
                _tally[at] = default;
                if (ranked > best[^1])
                {
                    int place = Most - 1;
                    for (; place > 0 && best[place - 1] < ranked; place--)
                    {
                        best[place] = best[place - 1];
                    }

                    best[place] = ranked;
                }
            }

            Span<int> found = _found.Reset(Math.Min(Most, _touched.Count));
            for (int i = 0; i < found.Length; i++)
            {
                found[i] = ~(int)best[i];
            }

            return found;
        }
    }
}
