using System.CommandLine;
using LshIndex.Tool.Hosting;
using LshIndex.Tool.Input;
using LshIndex.Tool.Items;
using LshIndex.Tool.Output;
using LshIndex.Tool.Records;

namespace LshIndex.Tool.Flags;

/// <summary>The option that fits a space to a sample.</summary>
internal sealed class LearnFlag(Command verb)
{
    private readonly Option<string?> _path = verb.Text(
        "--learn", "FILE",
        "Entities: a sample of the records, or all of them, from which to learn how telling each field and value is.");

    public string? Read(ParseResult parsed) => parsed.GetValue(_path);

    /// <param name="input">The sample, and how to read it.</param>
    /// <param name="settings">Of the space. Fields or dimensions that they lack are taken from the sample.</param>
    /// <param name="session">The run.</param>
    /// <param name="watch">Sees each record.</param>
    public static ItemSpace Learn(
        InputSettings input, Dictionary<string, string> settings, Session session, Action<InputRecord>? watch = null)
    {
        ItemCodec codec = ItemCodec.For(settings);
        using var intake = new Intake(input, codec, session);
        _ = intake.Peek() ?? throw new ToolException($"--learn {input.Paths[0]}: The sample is empty.");
        ItemSpace space = SpaceFlags.Infer(settings, codec, intake.Peek);
        Space learned;
        using (var progress = new ReadThenWork(() => intake.ShowProgress("Reading"), session, "Learning"))
        {
            using IEnumerator<InputRecord> reader = intake.Read(space).GetEnumerator();
            (space, IEnumerable<InputRecord> records) = LearnedMatching.SettleFields(space, reader);
            try
            {
                learned = space.Learn(records.Select(Watch), progress, session.Cancellation);
            }
            catch (ArgumentException e)
            {
                throw new ToolException($"--learn {input.Paths[0]}: {Wording.Reason(e)}", e);
            }
        }

        intake.Summarize();
        return learned == space.Space
            ? throw new UsageException($"The {learned.Name} space learns nothing from a sample. Leave out --learn.")
            : ItemSpace.Of(learned, codec);

        object Watch(InputRecord record)
        {
            watch?.Invoke(record);
            return record.Item;
        }
    }
}
