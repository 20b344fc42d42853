using LshIndex.Tool.Output;

namespace LshIndex.Tool.Records;

/// <summary>Tells the user what an entities space has learned.</summary>
internal static class ModelSummary
{
    private const int MostFields = 12;

    // Less than this, in bits, is no news.
    private const double NotableCaution = 2;

    public static string Bits(double bits) => $"{bits:+0.0;-0.0;0.0}";

    /// <summary>Says nothing for other spaces.</summary>
    public static void SayLearned(this Messages messages, Space space)
    {
        if (space.Model is not { } model)
        {
            return;
        }

        if (!model.IsLearned)
        {
            messages.Note(
                $"{Wording.Count(model.Records, "record")} {(model.Records == 1 ? "is" : "are")} too few to learn from, "
                + "so only near-certain pairs match.");
            return;
        }

        IEnumerable<string> fields = model.Fields.OrderByDescending(field => field.For).Take(MostFields)
            .Select(field => $"{Wording.Shorten(field.Name, 30)} {Bits(field.For)}/{Bits(field.Against)}");
        messages.Say($"Learned from {Wording.Count(model.Records, "record")}. "
            + $"Evidence in bits, if a field is equal/different: {string.Join(", ", fields)}"
            + (model.Fields.Count > MostFields ? $", and {model.Fields.Count - MostFields:N0} weaker fields." : "."));
        string[] separating = [.. model.Fields.Where(field => field.Separates).Select(field => field.Name)];
        if (separating.Length > 0)
        {
            messages.Note($"Records that differ in {Wording.List(separating)} are kept apart, "
                + "as those that agree in all else usually differ there. "
                + "If that does not make them distinct, name the other fields with --fields.");
        }

        if (model.Caution >= NotableCaution)
        {
            messages.Note(
                "More records look alike than plainly repeat, "
                + $"so a pair that does not mostly agree word for word needs {model.Caution:0.0} more bits.");
        }
    }

    public static Fact[] Facts(LearnedModel model) =>
    [
        new("records", model.Records),
        new("isLearned", model.IsLearned),
        new("plainShare", model.PlainShare),
        new("caution", model.Caution),
        new("fields", model.Fields.Select(object (field) => new Fact[]
        {
            new("name", field.Name), new("for", field.For), new("against", field.Against), new("separates", field.Separates),
        }).ToArray()),
    ];
}
