using System.Text;
using LshIndex.Tool.Output;

namespace LshIndex.Tool.Input;

/// <summary>Notes on a run's files, said once where many files would give the same.</summary>
internal sealed class FileNotes(Messages messages)
{
    private readonly Dictionary<int, (string Name, int Files)> _guesses = [];
    private readonly HashSet<string> _saidOfDataSets = [];
    private InputFile? _lastGuessed;

    public void Note(InputFile file, string note)
    {
        if (!file.IsInDataSet || _saidOfDataSets.Add(note))
        {
            messages.Note($"{file.Name}: {note}");
        }
    }

    /// <summary>Says so if a folder holds files of records, each of which is read as one item.</summary>
    public void NoteRecordFiles(IReadOnlyList<InputFile> files)
    {
        var kinds = files.Where(
            file => file is { IsInFolder: true, FormatByName: InputFormat.Jsonl or InputFormat.Csv or InputFormat.Tsv })
            .GroupBy(file => file.FormatByName);
        foreach (IGrouping<InputFormat?, InputFile> kind in kinds)
        {
            string which = kind.Count() == 1
                ? $"{kind.First().Key} is"
                : $"Each of {kind.Count():N0} files such as {kind.First().Key} is";
            messages.Note(
                $"{which} read as one item. To read the records in a folder's files, "
                + $"give --input-format {$"{kind.Key}".ToLowerInvariant()}.");
        }
    }

    /// <summary>Names the first file for which each encoding is guessed.</summary>
    public void NoteGuess(InputFile file, Encoding guess)
    {
        (string name, int files) =
            _guesses.GetValueOrDefault(guess.CodePage, (char.ToUpperInvariant(guess.WebName[0]) + guess.WebName[1..], 0));
        _guesses[guess.CodePage] = (name, ReferenceEquals(file, _lastGuessed) ? Math.Max(files, 1) : files + 1);
        _lastGuessed = file;
        if (files == 0)
        {
            messages.Note(
                $"{file.Name} is not UTF-8, so it is read as {name}, which is a guess. If it has another encoding, "
                + "name it with --encoding.");
        }
    }

    public void SummarizeGuesses()
    {
        foreach ((string name, int files) in _guesses.Values.Where(guess => guess.Files > 1))
        {
            messages.Note($"{files:N0} files in all were read as {name}.");
        }
    }
}
