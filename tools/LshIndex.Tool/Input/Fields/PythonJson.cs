namespace LshIndex.Tool.Input.Fields;

/// <summary>Python writes NaN and Infinity, which JSON lacks.</summary>
internal static class PythonJson
{
    /// <summary>The JSON with null for each of them.</summary>
    public static ReadOnlySpan<byte> Mend(ReadOnlySpan<byte> json)
    {
        if (json.IndexOf("NaN"u8) < 0 && json.IndexOf("Infinity"u8) < 0)
        {
            return json;
        }

        List<byte> mended = new(json.Length + 16);
        bool isInString = false;
        for (int length; !json.IsEmpty; json = json[length..])
        {
            int word = isInString
                ? 0
                : json.StartsWith("NaN"u8) ? 3 : json.StartsWith("Infinity"u8) ? 8 : json.StartsWith("-Infinity"u8) ? 9 : 0;
            length = word > 0 ? word : Math.Min(isInString && json[0] == '\\' ? 2 : 1, json.Length);
            isInString ^= json[0] == '"';
            mended.AddRange(word > 0 ? "null"u8 : json[..length]);
        }

        return mended.ToArray();
    }
}
