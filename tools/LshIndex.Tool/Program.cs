using LshIndex.Tool;
using LshIndex.Tool.Hosting;

using var signals = new Signals();
return Cli.Run(args, Session.OfProcess(signals.Cancellation));
