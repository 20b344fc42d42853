namespace LshIndex.Tool.Report;

/// <summary>The report's two charts, as SVG that the style sheet colours.</summary>
internal static class Charts
{
    private const int Width = 420;
    private const int Height = 168;
    private const int Left = 54;
    private const int Right = Width - 16;
    private const int Top = 22;
    private const int Bottom = Height - 24;
    private const int CurveSteps = 100;

    public static string Draw(Histogram histogram, Space space)
    {
        var plot = new Plot(histogram.From, histogram.To, Math.Max(histogram.Counts.Max(), 1));
        (string Label, long Count, int Bin)[] bars =
            [.. histogram.Counts.Select((count, bin) => ($"{histogram.Range(bin)}: {count:N0}", count, bin)).Where(bar => bar.count > 0)];
        return plot.Frame(
            $"Histogram of {Scores.Unit(space)}. {string.Join("; ", bars.Select(bar => bar.Label))}",
            Scores.Ticks(Math.Max(histogram.From, space.IsDistance ? 0 : -1), histogram.To, Scores.AreWhole(space)),
            Scores.Ticks(0, plot.Highest, areWhole: true).Select(count => (count, count < 1e6 ? $"{count:N0}" : $"{count / 1e6}M")),
            string.Concat(bars.Select(bar => Bar(bar.Label, bar.Count, bar.Bin))),
            space.DuplicateThreshold);

        string Bar(string label, long count, int bin)
        {
            (double left, double right) = (plot.X(histogram.Edge(bin)), plot.X(histogram.Edge(bin + 1)));

            // Beside a huge bin, a small one must still show.
            double height = Math.Max(Bottom - plot.Y(count), 1.5);
            return $"""<rect class="bar" x="{left + 1:0.#}" y="{Bottom - height:0.#}" width="{right - left - 2:0.#}" height="{height:0.#}"><title>{label}</title></rect>""";
        }
    }

    public static string Draw(ChanceCurve curve, Space space)
    {
        var plot = new Plot(curve.From, curve.To, 1);
        (double X, double Y)[] points = [.. curve.Points(CurveSteps).Select(point => (plot.X(point.Score), plot.Y(point.Chance)))];
        string line = string.Join(' ', points.Select(point => $"{point.X:0.#},{point.Y:0.#}"));
        double chance = space.ChanceOfFinding(space.DuplicateThreshold)!.Value;
        return plot.Frame(
            $"S-curve: the chance that a pair is compared, by its {Scores.Unit(space)}. At the threshold it is {Scores.Percent(chance)}.",
            curve.Ticks,
            [(0, "0%"), (0.5, "50%"), (1, "100%")],
            $"""
            <polygon class="area" points="{points[0].X:0.#},{Bottom} {line} {points[^1].X:0.#},{Bottom}"/><polyline class="curve" points="{line}"/>
            <circle class="point" cx="{plot.X(space.DuplicateThreshold):0.#}" cy="{plot.Y(chance):0.#}" r="3.5"/>
            """,
            space.DuplicateThreshold);
    }

    private sealed record Plot(double From, double To, double Highest)
    {
        public double X(double score) => Left + ((score - From) / (To - From) * (Right - Left));

        public double Y(double value) => Bottom - (value / Highest * (Bottom - Top));

        public string Frame(string description, IEnumerable<double> scores, IEnumerable<(double Value, string Label)> levels, string marks, double threshold)
        {
            double x = X(threshold);
            string anchor = x > Right - 40 ? "end" : x < Left + 40 ? "start" : "middle";
            return $"""
                <svg viewBox="0 0 {Width} {Height}" role="img" aria-label="{description}">
                {string.Concat(levels.Select(level => Level(Y(level.Value), level.Label)))}
                {string.Concat(scores.Select(score => $"""<text x="{X(score):0.#}" y="{Bottom + 17}" text-anchor="middle">{score}</text>"""))}
                {marks}
                <path class="threshold" d="M{x:0.#} {Top - 6}V{Bottom}"/><text class="threshold" x="{x:0.#}" y="{Top - 10}" text-anchor="{anchor}">threshold {threshold}</text>
                </svg>
                """;
        }

        private static string Level(double y, string label) =>
            $"""<path class="grid" d="M{Left} {y:0.#}H{Right}"/><text x="{Left - 7}" y="{y + 4:0.#}" text-anchor="end">{label}</text>""";
    }
}
