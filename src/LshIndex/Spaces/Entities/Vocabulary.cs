using LshIndex.Hashing;

namespace LshIndex.Spaces.Entities;

/// <summary>
/// How rare each feature and each field's value is in a sample. Only what three or more records have is listed.
/// </summary>
/// <param name="Features">By feature.</param>
/// <param name="Values">By <see cref="KeyOf"/>.</param>
/// <param name="RareFeature">The rarity of any other feature.</param>
/// <param name="RareValues">By field, the rarity of any other value.</param>
/// <param name="UsualValues">By field, the mean rarity of its values.</param>
/// <param name="FieldOrder">The fields, those that tell records apart best coming first.</param>
/// <param name="UsualMass">The median <see cref="Profile.Mass"/>; zero without a sample.</param>
internal sealed record Vocabulary(
    RarityTable Features, RarityTable Values, byte RareFeature, byte[] RareValues, byte[] UsualValues, int[] FieldOrder,
    int UsualMass)
{
    /// <summary>
    /// A field's mass counts up to that of some 14 rare features, so that a long text does not drown the other fields.
    /// </summary>
    public int HeaviestField => 14 * RareFeature;

    public static Vocabulary Empty(int fields)
    {
        byte rare = RarityTable.OfOneIn(100);
        byte[] values = [.. Enumerable.Repeat(rare, fields)];
        return new(new([]), new([]), rare, values, values, [.. Enumerable.Range(0, fields)], UsualMass: 0);
    }

    public static uint KeyOf(int field, uint valueHash) => (uint)Mixer.Combine((ulong)field, valueHash);

    public static Vocabulary Read(BinaryReader reader, int fields) => new(
        RarityTable.Read(reader),
        RarityTable.Read(reader),
        reader.ReadByte(),
        reader.ReadBytes(fields),
        reader.ReadBytes(fields),
        [.. Enumerable.Range(0, fields).Select(_ => reader.ReadUInt16() % fields)],
        reader.ReadInt32());

    public byte OfFeature(uint feature) => Features[feature] is > 0 and var listed ? listed : RareFeature;

    public byte OfValue(int field, uint valueHash) =>
        Values[KeyOf(field, valueHash)] is > 0 and var listed ? listed : RareValues[field];

    public void Write(BinaryWriter writer)
    {
        Features.Write(writer);
        Values.Write(writer);
        writer.Write(RareFeature);
        writer.Write(RareValues);
        writer.Write(UsualValues);
        Array.ForEach(FieldOrder, field => writer.Write((ushort)field));
        writer.Write(UsualMass);
    }
}
