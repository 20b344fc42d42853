using System.IO.Hashing;
using System.Text;
using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>All that is learned from a sample. It is stored as the setting <c>model</c>, and never changes in an index.</summary>
/// <param name="Vocabulary">How rare features and values are.</param>
/// <param name="Weights">What agreement and conflict say.</param>
/// <param name="Records">The size of the sample.</param>
/// <param name="PlainShare">The share of it that had a plain duplicate.</param>
internal sealed record EntityModel(Vocabulary Vocabulary, Weights Weights, int Records, float PlainShare)
{
    public static EntityModel Unlearned(int fields) =>
        new(Vocabulary.Empty(fields), WeightLearner.Unlearned(fields, records: 0), 0, 0);

    /// <param name="text">From <see cref="Format"/>.</param>
    /// <param name="fields">The fields' names.</param>
    public static EntityModel Parse(string text, string[] fields)
    {
        var bytes = new byte[text.Length];
        if (!Convert.TryFromBase64String(text, bytes, out int length) || length < sizeof(ulong)
            || BitConverter.ToUInt64(bytes, length - sizeof(ulong)) != Checksum(bytes.AsSpan(0, length - sizeof(ulong)), fields))
        {
            throw new ArgumentException($"The model is damaged, or was not learned for the fields {string.Join(", ", fields)}.");
        }

        using var reader = new BinaryReader(new MemoryStream(bytes));
        (Vocabulary vocabulary, Weights weights) = (Vocabulary.Read(reader, fields.Length), Weights.Read(reader, fields.Length));
        return new(vocabulary, weights, Records: reader.ReadInt32(), PlainShare: reader.ReadSingle());
    }

    public string Format(string[] fields)
    {
        var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        Vocabulary.Write(writer);
        Weights.Write(writer);
        writer.Write(Records);
        writer.Write(PlainShare);
        writer.Write(Checksum(bytes.ToArray(), fields));
        return Convert.ToBase64String(bytes.ToArray());
    }

    private static ulong Checksum(ReadOnlySpan<byte> bytes, string[] fields) =>
        fields.Select(name => XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(name)))
            .Aggregate(XxHash3.HashToUInt64(bytes), Mixer.Combine);
}
