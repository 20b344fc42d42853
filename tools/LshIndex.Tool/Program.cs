using LshIndex.Tool;
using LshIndex.Tool.Hosting;

using var signals = new Signals();
var session = Session.OfProcess(signals.Cancellation);
signals.Messages = session.Messages;
return Cli.Run(args, session);
