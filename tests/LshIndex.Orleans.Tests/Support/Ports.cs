using System.Net;
using System.Net.Sockets;

namespace LshIndex.Orleans.Tests.Support;

/// <summary>Free loopback ports, below those that the system hands out by itself.</summary>
internal static class Ports
{
    private static int _next = 12_000 + (Environment.ProcessId % 90 * 200);

    /// <summary>The first of several in a row.</summary>
    public static int Take(int count)
    {
        while (true)
        {
            int first = Interlocked.Add(ref _next, count) - count;
            if (Enumerable.Range(first, count).All(IsFree))
            {
                return first;
            }
        }
    }

    private static bool IsFree(int port)
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
