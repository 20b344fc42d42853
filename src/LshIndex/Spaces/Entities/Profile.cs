namespace LshIndex.Spaces.Entities;

/// <summary>
/// A record's features with their rarities, as 32-bit words. It is the record's signature, and so part of the file format:
/// the norm, the mass, then three lists with an entry a field, then the features.
/// </summary>
internal readonly ref struct Profile(ReadOnlySpan<uint> words, int fields)
{
    public const int NormAt = 0, MassAt = 1, ListsAt = 2;

    /// <summary>
    /// Marks the one occurrence of a feature that counts for the record as a whole: that in its shortest field.
    /// </summary>
    public const uint Primary = 0x80;

    private readonly ReadOnlySpan<uint> _words = words;

    /// <summary>
    /// The length of the vector of the primary features' rarities, each times its field's <see cref="Damping"/>.
    /// </summary>
    public float Norm => BitConverter.UInt32BitsToSingle(_words[NormAt]);

    /// <summary>
    /// How much the record says: the sum of its fields' masses, each up to <see cref="Vocabulary.HeaviestField"/>.
    /// </summary>
    public int Mass => (int)_words[MassAt];

    /// <summary>By field; zero where it is missing.</summary>
    public ReadOnlySpan<uint> ValueHashes => _words.Slice(ListsAt, fields);

    public int FeatureCount => _words.Length - FeaturesAt(fields);

    public static int FeaturesAt(int fields) => ListsAt + (3 * fields);

    public static uint FeatureOf(uint entry) => entry >> 8;

    public static int RarityOf(uint entry) => (int)(entry & 127);

    /// <summary>In 256ths, the weight of each feature of a field that has so many. A long text says less by each.</summary>
    public static int Damping(int features) => features <= 50 ? 256 : (int)(256 * Math.Sqrt(50.0 / features));

    /// <summary>The sum of the rarities of the field's features.</summary>
    public int MassOf(int field) => (int)(_words[ListsAt + fields + field] >> 8);

    public byte ValueRarity(int field) => (byte)_words[ListsAt + fields + field];

    /// <summary>Each is a feature above <see cref="Primary"/> and its rarity.</summary>
    public ReadOnlySpan<uint> Entries(int field)
    {
        int end = ListsAt + (2 * fields) + field;
        return _words[(field == 0 ? FeaturesAt(fields) : (int)_words[end - 1])..(int)_words[end]];
    }
}
