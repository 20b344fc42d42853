namespace LshIndex.Engine;

/// <summary>
/// Decides for one index of points when scanning codes is cheaper than checking candidates, from the work that searches have
/// done. Either way gives the same matches. Thread-safe.
/// </summary>
internal sealed class ScanPlanner
{
    /// <summary>Rough nanoseconds for finding a candidate and checking its signature.</summary>
    public const int CheckCost = 150;

    // Rough nanoseconds for a query's code, an item's code, and fitting a reduction.
    private const double QueryCost = 1e3, CodingCost = 5e3, FittingCost = 3e7;

    // Before anything is fitted, this is the width assumed.
    private const int LikelyWidth = 96;

    // A reduction is fitted anew when the index has grown by this factor.
    private const int GrowthBeforeRefitting = 16;

    // While codes are scanned, checking gets this share of the time, so that it is noticed if it becomes the cheaper.
    private const double TrialShare = 0.005;

    private readonly Lock _counting = new(), _fitting = new();
    private readonly Meter _banded = new(), _unbanded = new();
    private volatile ReductionFit? _fit;
    private int _fittedAt;
    private double _forgone, _sinceTrial;

    /// <summary>Rough nanoseconds for reading and scoring a candidate.</summary>
    public static double ScoringCost(int dimensions) => 500 + (2.0 * dimensions);

    /// <summary>Takes note of a search that checked candidates, those of the bands or all items.</summary>
    public void NoteChecking(bool banded, int positions, double cost)
    {
        lock (_counting)
        {
            (banded ? _banded : _unbanded).Add(positions, cost);
        }
    }

    /// <summary>Whether the next search should check candidates even if codes seem cheaper.</summary>
    public bool WantsTrial(bool banded, int positions)
    {
        double cost = (banded ? _banded : _unbanded).CostAPosition * positions;
        bool isDue = positions >= ReductionFit.LargestSample && _sinceTrial * TrialShare > cost;
        _sinceTrial = isDue ? 0 : _sinceTrial;
        return isDue;
    }

    /// <summary>
    /// The codes to scan with, or null to check candidates. Codes are made only once their lack has cost as much as they
    /// will, so a few searches never pay for them. The running totals are updated without a lock: they only steer.
    /// </summary>
    public ReductionFit? Choose(in ScanJob job, Func<ScanJob, ReductionFit?> fit)
    {
        ReductionFit? known = _fit;
        double scanning = known?.CostAPair(job.Dimensions, job.Queries) ?? ReductionFit.CostAPair(Math.Min(job.Dimensions, LikelyWidth), 0, job.Dimensions, job.Queries);
        double saving = (((job.IsBanded ? _banded : _unbanded).CostAPosition - scanning) * job.Positions) - QueryCost;
        if (saving <= 0)
        {
            return null;
        }

        _sinceTrial += scanning * job.Positions * job.Queries;
        int stored = job.Snapshot.Positions;
        if (known?.Radius >= job.Radius && stored / GrowthBeforeRefitting < _fittedAt)
        {
            return known;
        }

        if (stored < ReductionFit.LeastSample || (_forgone += saving * job.Queries) < FittingCost + (CodingCost * stored))
        {
            return known?.Radius >= job.Radius ? known : null;
        }

        lock (_fitting)
        {
            if (_fit == known)
            {
                (_fit, _fittedAt, _forgone) = (fit(job) ?? known, stored, 0);
            }

            return _fit;
        }
    }

    /// <summary>The cost for each position searched, in the last few dozen searches.</summary>
    private sealed class Meter
    {
        private const double Kept = 0.97;

        private double _cost, _positions;

        public double CostAPosition { get; private set; }

        public void Add(int positions, double cost)
        {
            (_cost, _positions) = ((Kept * _cost) + cost, (Kept * _positions) + positions);
            CostAPosition = _cost / _positions;
        }
    }
}
