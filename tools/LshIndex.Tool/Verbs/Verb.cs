using System.CommandLine;
using LshIndex.Tool.Hosting;

namespace LshIndex.Tool.Verbs;

/// <summary>A verb of the command line. Its constructor declares its arguments, in order, and its options.</summary>
internal abstract class Verb(string name, string description, string example) : Command(name, description)
{
    /// <summary>A command line for the verb's help.</summary>
    public string Example => example;

    /// <returns>The exit status. A failure is thrown instead, for <see cref="ExitStatus.Report"/>.</returns>
    public abstract int Run(ParseResult parsed, Session session);
}
