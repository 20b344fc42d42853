namespace LshIndex.Spaces.Entities;

/// <summary>A table's rows with their profiles, under the vocabulary of the table itself. Immutable.</summary>
internal sealed class ProfiledTable
{
    public const int Passes = 1;

    private readonly uint[][] _profiles;
    private readonly bool[] _isSparse;

    public ProfiledTable(FoldedTable folded, TablePasses passes)
    {
        folded.EndTable();
        Folded = folded;
        Vocabulary = VocabularyCounter.Count(folded, passes.Cancellation);
        (_profiles, _isSparse) = (new uint[Rows][], new bool[Rows]);
        var comparer = new PairComparer(Vocabulary);
        passes.Run(Rows, () => new Profiler(Vocabulary), (profiler, row) =>
        {
            _profiles[row] = profiler.Make(folded.Texts[row]).ToArray();
            _isSparse[row] = comparer.IsSparse(this[row]);
        });
    }

    public FoldedTable Folded { get; }

    public Vocabulary Vocabulary { get; }

    public int Rows => Folded.Texts.Count;

    public int Fields => Folded.Fields;

    public Profile this[int row] => new(_profiles[row], Fields);

    /// <summary>Such a row matches nothing.</summary>
    public bool IsSparse(int row) => _isSparse[row];

    /// <summary>Compares a row with the one that <paramref name="comparer"/> holds.</summary>
    public PairComparison Compare(PairComparer comparer, int held, int other) =>
        comparer.Compare(this[held], Folded.Texts[held], this[other], Folded.Texts[other]);
}
