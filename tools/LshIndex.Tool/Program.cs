using System.CommandLine;

return new RootCommand("Finds near-duplicates, in files or in a durable index.").Parse(args).Invoke();
