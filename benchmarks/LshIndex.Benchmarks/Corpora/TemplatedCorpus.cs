using System.Text;
using LshIndex.Hashing;

namespace LshIndex.Benchmarks.Corpora;

/// <summary>
/// Texts that resemble each other without matching, as news does. Half follow one of 200 templates and keep 60% to 90% of its
/// phrases. Of all other phrases, a third are stock ones. Templates and stock phrases have Zipf frequencies.
/// </summary>
internal sealed class TemplatedCorpus : TextCorpus
{
    private const int Templates = 200;
    private const int StockPhrases = 2_000;

    protected override void Compose(StringBuilder text, int length, SeededRandom random)
    {
        long template = random.Zipf(Templates);
        double kept = random.Below(2) == 0 ? random.Between(0.6, 0.9) : 0;
        for (int slot = 0; text.Length < length; slot++)
        {
            AppendPhrase(
                text,
                random.NextDouble() < kept ? Draws.For(Purpose.Template, (template << 32) + slot)
                : random.Below(3) == 0 ? Draws.For(Purpose.Phrase, random.Zipf(StockPhrases))
                : random);
        }
    }
}
