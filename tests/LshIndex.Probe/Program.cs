// An app on the public API, which the scripts in .ci run on each platform, as each kind of build, and on each release.
// It prints "ok: " or "FAILED: " and the name of each check.
//   record FOLDER            builds an index for each case, and writes down what it stored and answered
//   open FOLDER SCRATCH      checks copies of what another run recorded
//   features SCRATCH         hosting, metrics and maintenance
//   internals                the parts of LiteDB that the library finds by reflection
//   lead INDEX, follow INDEX a compacting writer, and a reader beside it
using LshIndex.Probe;

IEnumerable<(string Name, Action Run)> checks = args switch
{
    ["record", string folder] => Cases.All().Select(each => Check($"{each.Name} is recorded", () => each.Record(folder))),
    ["open", string folder, string scratch] =>
        Cases.All().Select(each => Check($"{each.Name} opens, answers and takes writes", () => each.Open(folder, scratch))),
    ["features", string scratch] =>
    [
        Check("a host runs configured indexes", () => Features.HostAsync(scratch).GetAwaiter().GetResult()),
        Check("a host refuses a misspelt setting", () => Features.RefuseMisspeltSetting(scratch)),
        Check("metrics and traces arrive", () => Features.Observe(scratch)),
        Check("backup, rebuild, merge and repair", () => Features.Maintain(scratch)),
        Check("an index larger than its budget is read", () => Features.ExceedBudget(scratch)),
    ],
    ["internals"] => [Check("LiteDB's internals are found", Features.FindInternals)],
    ["lead", string index] => [Check("a writer compacts beside a follower", () => Following.Lead(index))],
    ["follow", string index] => [Check("a follower keeps up with a compacting writer", () => Following.Follow(index))],
    _ => throw new ArgumentException("The usage is at the top of Program.cs."),
};

int status = 0;
foreach ((string name, Action run) in checks)
{
    try
    {
        run();
        Console.Write($"ok: {name}\n");
    }
    catch (Exception error)
    {
        Console.Write($"FAILED: {name}\n{error}\n");
        status = 1;
    }
}

return status;

static (string, Action) Check(string name, Action run) => (name, run);
