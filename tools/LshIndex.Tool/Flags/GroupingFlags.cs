using System.CommandLine;
using LshIndex.Tool.Dedup;
using LshIndex.Tool.Verbs;

namespace LshIndex.Tool.Flags;

/// <summary>The options that say how <c>dedup</c> groups its records.</summary>
internal sealed class GroupingFlags(Command verb)
{
    private readonly Option<string?> _within =
        verb.Text("--within", "FIELD", "Matches only records that have the same value in this field, such as a customer.");
    private readonly PreferFlag _prefer = new(verb, hasFields: true);
    private readonly Option<bool> _connected = ClustersVerb.ConnectedOption(verb);

    private readonly Option<string?> _validate = verb.Text(
        "--validate", "FIELD",
        "Estimates the share of true matches from a field, such as a date or a number, that takes no part in matching.");

    public Grouping Read(ParseResult parsed) => new(
        parsed.GetValue(_connected) ? ClusterKind.Connected : ClusterKind.Greedy,
        parsed.GetValue(_within), _prefer.Read(parsed), parsed.GetValue(_validate));
}
