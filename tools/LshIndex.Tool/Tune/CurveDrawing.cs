using LshIndex.Tool.Report;

namespace LshIndex.Tool.Tune;

/// <summary>Draws an S-curve in block characters, with the threshold marked on its axis.</summary>
internal static class CurveDrawing
{
    private const int Rows = 8;
    private const int Margin = 6;
    private const string Eighths = " ▁▂▃▄▅▆▇█";

    public static IEnumerable<string> Lines(ChanceCurve curve, Space space, int width)
    {
        int columns = Math.Clamp(width - Margin - 5, 20, 60) + 1;
        int[] heights = [.. Enumerable.Range(0, columns).Select(column => (int)Math.Round((space.ChanceOfFinding(ScoreAt(column)) ?? 0) * Rows * 8))];
        for (int row = Rows - 1; row >= 0; row--)
        {
            string label = row == Rows - 1 ? "100% ┤" : row == (Rows / 2) - 1 ? "50% ┤" : "│";
            yield return (label.PadLeft(Margin) + string.Concat(heights.Select(height => Eighths[Math.Clamp(height - (row * 8), 0, 8)]))).TrimEnd();
        }

        int[] ticks = [.. curve.Ticks.Select(ColumnOf)];
        int threshold = ColumnOf(space.Threshold);
        yield return "0% └".PadLeft(Margin) + string.Concat(Enumerable.Range(0, columns).Select(column => column == threshold ? '▲' : ticks.Contains(column) ? '┬' : '─'));

        string labels = "";
        foreach ((double tick, int column) in curve.Ticks.Zip(ticks))
        {
            int start = Margin + column - ($"{tick}".Length / 2);
            labels = start > labels.Length ? $"{labels.PadRight(start)}{tick}" : labels;
        }

        yield return labels;
        yield return $"{"",Margin}{Scores.Unit(space)}; ▲ threshold";

        double ScoreAt(int column)
        {
            double score = curve.From + ((curve.To - curve.From) * column / (columns - 1));
            return Scores.AreWhole(space) ? Math.Round(score) : score;
        }

        int ColumnOf(double score) => (int)Math.Round((score - curve.From) / (curve.To - curve.From) * (columns - 1));
    }
}
