namespace LshIndex.Tool.Input.ParquetFiles;

internal enum PhysicalType
{
    Boolean,
    Int32,
    Int64,
    Int96,
    Float,
    Double,
    Bytes,
    FixedBytes,
}

/// <summary>A column of a Parquet file, or a group of columns.</summary>
internal sealed class SchemaNode
{
    public const int Required = 0;
    public const int Optional = 1;
    public const int Repeated = 2;

    private const int DeepestNesting = 48;

    private SchemaNode(Queue<Thrift> elements, SchemaNode? parent, List<SchemaNode> allLeaves)
    {
        Element = elements.Dequeue();
        Name = Element.Text(4);
        Path = parent is null
            ? []
            : parent.Path.Length < DeepestNesting ? [.. parent.Path, Name] : throw new InvalidDataException();
        int repetition = parent is null ? Required : Element.Int(3) ?? Required;
        IsRepeated = repetition == Repeated;
        Definition = (parent?.Definition ?? 0) + (repetition == Required ? 0 : 1);
        Repetition = (parent?.Repetition ?? 0) + (IsRepeated ? 1 : 0);
        FirstLeaf = allLeaves.Count;
        for (int i = 0; i < Element.Int(5); i++)
        {
            Children.Add(new SchemaNode(elements, this, allLeaves));
        }

        if (Children.Count == 0 && parent is not null)
        {
            Type = Element.Int(1) is >= 0 and <= (int)PhysicalType.FixedBytes and int type
                ? (PhysicalType)type
                : throw new InvalidDataException();
            allLeaves.Add(this);
        }

        Leaves = [.. allLeaves.Skip(FirstLeaf)];
    }

    public Thrift Element { get; }

    public string Name { get; }

    public string[] Path { get; }

    public List<SchemaNode> Children { get; } = [];

    /// <summary>The columns that hold its values, in the file's order.</summary>
    public SchemaNode[] Leaves { get; }

    /// <summary>The position of the first of them among all leaves.</summary>
    public int FirstLeaf { get; }

    public PhysicalType Type { get; }

    public bool IsRepeated { get; }

    /// <summary>The definition level from which on it is present.</summary>
    public int Definition { get; }

    /// <summary>The repetition level at which it, or the list around it, goes on.</summary>
    public int Repetition { get; }

    public bool IsNested => Children.Count > 0 || IsRepeated;

    public bool IsList => Children is [{ IsRepeated: true }] && (Element.Int(6) == 3 || Element.Struct(10)?[3] is not null);

    public bool IsMap =>
        Children is [{ IsRepeated: true, Children: [{ IsNested: false }, _] }]
        && (Element.Int(6) is 1 or 2 || Element.Struct(10)?[2] is not null);

    /// <summary>Whether it holds bytes that are not said to be text or a number.</summary>
    public bool IsBinary => Type is PhysicalType.Bytes or PhysicalType.FixedBytes && Element[6] is null && Element[10] is null;

    public static SchemaNode Build(Thrift[] elements) => new(new Queue<Thrift>(elements), null, []);
}
