using LshIndex.Tool;
using LshIndex.Tool.Hosting;

using var signals = new Signals();
int status = Cli.Run(args, Session.OfProcess(signals.Cancellation));
return status == ExitStatus.Interrupted ? signals.ExitStatus : status;
