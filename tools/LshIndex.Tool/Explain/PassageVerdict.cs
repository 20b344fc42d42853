using LshIndex.Tool.Output;
using LshIndex.Tool.Report;

namespace LshIndex.Tool.Explain;

/// <summary>What <see cref="Verdict"/> is for other spaces: here there are passages to list, and no chances.</summary>
internal static class PassageVerdict
{
    public static Fact[] Facts(Explanation explanation, Space space, string query, bool isForTable)
    {
        double storedShare = explanation.Overlap?.StoredShare ?? 0;
        IReadOnlyList<Passage> passages = explanation.Overlap?.Passages ?? [];
        return
        [
            new("score", explanation.Score, $"{Scores.Format(explanation.Score, space)}, the share of A that the passages cover"),
            new("storedShare", storedShare, $"{Scores.Format(storedShare, space)}, the share of B"),
            new("threshold", space.Threshold, space.Threshold == 0 ? "any passage" : $"{space.Threshold} or more"),
            new("match", explanation.IsMatch),
            new("found", explanation.IsFound),
            new("duplicate", explanation.Overlap?.CopiedShare >= space.DuplicateThreshold),
            new("passages", isForTable
                ? passages.Select(object (passage) => PassageFacts.Describe(passage, query)).ToArray()
                : PassageFacts.Of(passages)),
        ];
    }

    public static string Sentence(Explanation explanation, Space space)
    {
        if (explanation.Overlap is not { } overlap)
        {
            return $"They do not match: they share no run of {space.Settings["min-words"]} words, "
                + "and no edited stretch with enough in common.";
        }

        string cover = $"{Wording.Count(overlap.Passages.Count, "passage")}, "
            + $"covering {Scores.Percent(overlap.Share)} of A and {Scores.Percent(overlap.StoredShare)} of B";
        string refusal = $"A is no duplicate of B, which takes {Scores.Percent(space.DuplicateThreshold)} of A";
        string verdict = overlap.CopiedShare >= space.DuplicateThreshold ? "That makes A a duplicate of B"
            : overlap.Share < space.DuplicateThreshold ? refusal
            : $"{refusal} word for word, and it has {Scores.Percent(overlap.CopiedShare)}";
        return explanation.IsMatch
            ? $"They match: they share {cover}. {verdict}."
            : $"They do not match: they share {cover}, and the threshold is {space.Threshold} of A.";
    }
}
