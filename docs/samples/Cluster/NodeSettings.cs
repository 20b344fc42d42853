namespace ClusterSample;

/// <summary>The command line. Each node holds the shard with its own number.</summary>
internal sealed record NodeSettings(int Node, int Nodes, int Port, string Data)
{
    public int WebPort => Port + Node;

    public int SiloPortOf(int node) => Port + Nodes + node;

    /// <summary>Null if an option is missing or out of range.</summary>
    public static NodeSettings? Read(IConfiguration options) =>
        int.TryParse(options["nodes"], out int nodes) && nodes is >= 1 and <= 256
        && int.TryParse(options["node"], out int node) && node >= 0 && node < nodes
        && ushort.TryParse(options["port"], out ushort port) && port > 0 && port + (2 * nodes) <= 65536
        && options["data"] is { Length: > 0 } data
            ? new NodeSettings(node, nodes, port, Path.GetFullPath(data))
            : null;
}
