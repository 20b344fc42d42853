using System.Text;

namespace LshIndex.Documents.Limits;

/// <summary>Gathers a document's text within the limit, with one space or one line end wherever any were asked for.</summary>
internal sealed class TextBuilder(Budget? budget)
{
    private readonly StringBuilder _text = new();
    private char _gap;

    public int Length => _text.Length;

    public void Space() => _gap = _gap == '\0' ? ' ' : _gap;

    public void EndLine() => _gap = '\n';

    /// <summary>Appends text in which a line end is white space like any other.</summary>
    public void Append(ReadOnlySpan<char> text)
    {
        foreach (char c in text)
        {
            if (char.IsWhiteSpace(c))
            {
                Space();
                continue;
            }

            if (_gap != '\0' && _text.Length > 0)
            {
                _text.Append(_gap);
            }

            _text.Append(c);
            _gap = '\0';
        }

        budget?.CheckText(_text.Length);
    }

    /// <summary>Appends text on lines of its own.</summary>
    public void AppendLines(ReadOnlySpan<char> text)
    {
        foreach (ReadOnlySpan<char> line in text.EnumerateLines())
        {
            EndLine();
            Append(line);
        }

        EndLine();
    }

    public override string ToString() => _text.ToString();
}
