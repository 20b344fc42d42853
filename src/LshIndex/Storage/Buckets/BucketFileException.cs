namespace LshIndex.Storage;

/// <summary>A bucket file cannot be read, for whatever reason. The answer is to derive it again; only if that fails too does a caller see this.</summary>
internal sealed class BucketFileException(string fault, Exception? cause = null) : IOException($"A bucket file {fault}.", cause)
{
    /// <summary>Continues the file's name, as in "fails its checksum".</summary>
    public string Fault => fault;
}
