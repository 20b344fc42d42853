using System.Text;
using Microsoft.VisualBasic.FileIO;

namespace LshIndex.Tests;

internal static class RealTables
{
    /// <summary>The rows of a real CSV file, its header first. Skips the test when it is absent.</summary>
    public static List<string[]> Read(string name, Encoding encoding = null)
    {
        using var parser = new TextFieldParser(Repository.RealData(name), encoding ?? Encoding.UTF8) { Delimiters = [","] };
        List<string[]> rows = [];
        while (!parser.EndOfData)
        {
            rows.Add(parser.ReadFields());
        }

        return rows;
    }
}
