using LshIndex.Tests.Index;
using Record = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace LshIndex.Tests.Spaces;

public sealed class EntityContractTests() : ContractTests<Record>(Case)
{
    private static readonly Space<Record> Learned = Space.Entities(People.Fields).Learn(People.Table(200, mostCopies: 2).Select(row => row.Value));

    private static readonly System.Runtime.CompilerServices.ConditionalWeakTable<Record, LshIndex.Spaces.Sketcher> Held = [];

    /// <summary>The brute force scores every pair by the model, with no keys and no signature check.</summary>
    internal static SpaceCase<Record> Case => new(
        Learned, (family, own) => People.Spoil(People.Person(family.Next()), own), Score, 0.2, new Dictionary<string, string> { ["unknown"] = "x" });

    private static double Score(Record a, Record b)
    {
        lock (Held)
        {
            LshIndex.Spaces.Sketcher other = Held.GetValue(b, Learned.Holding);
            return Held.GetValue(a, Learned.Holding).Score(other.Signature, other.Content);
        }
    }
}
