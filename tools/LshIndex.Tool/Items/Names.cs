namespace LshIndex.Tool.Items;

/// <summary>Matches the names of columns and properties: trimmed, and in any letter case.</summary>
internal static class Names
{
    public static bool AreSame(string a, string b) => a.AsSpan().Trim().Equals(b.AsSpan().Trim(), StringComparison.OrdinalIgnoreCase);

    /// <summary>The position of a name, or -1. An exact match comes first.</summary>
    public static int IndexOf(string[] names, string name) =>
        Array.IndexOf(names, name) is >= 0 and int exact ? exact : Array.FindIndex(names, other => AreSame(other, name));

    /// <summary>Whether a name is like <c>uuid</c> or <c>created_at</c>: of the row, and not of what the row describes.</summary>
    public static bool IsBookkeeping(string name) =>
        string.Concat(name.Where(char.IsLetter)).ToLowerInvariant()
            is "uuid" or "guid" or "rowid" or "rownumber" or "recid" or "recordid" or "unnamed"
            or "createdat" or "createdon" or "updatedat" or "updatedon" or "modifiedat" or "modifiedon"
            or "lastmodified" or "lastupdated" or "importedat";

    /// <summary>Whether a name is like <c>rec_id</c>, <c>Order ID</c> or <c>userId</c>.</summary>
    public static bool LooksLikeId(string name) =>
        name is [.., '_' or ' ' or '-' or '.', 'i' or 'I', 'd' or 'D'] or [.., >= 'a' and <= 'z', 'I', 'd' or 'D'];
}
