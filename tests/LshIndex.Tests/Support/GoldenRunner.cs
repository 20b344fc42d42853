using System.Reflection;
using Xunit.Sdk;

namespace LshIndex.Tests;

/// <summary>
/// This assembly as a program: runs the classes of golden values, and prints the number of cases. The first failure
/// ends it. Starting the test platform would cost more than they do.
/// </summary>
internal static class GoldenRunner
{
    private static async Task Main()
    {
        int passed = 0;
        foreach (Type type in typeof(GoldenRunner).Assembly.GetTypes().Where(type => type.Name.EndsWith("GoldenTests", StringComparison.Ordinal)))
        {
            foreach (MethodInfo test in type.GetMethods().Where(method => method.IsDefined(typeof(FactAttribute))))
            {
                foreach (object[] row in test.GetCustomAttributes<DataAttribute>().SelectMany(data => data.GetData(test)).DefaultIfEmpty([]))
                {
                    await Console.Error.WriteLineAsync($"{type.Name}.{test.Name}({string.Join(", ", row)})");
                    object instance = Activator.CreateInstance(type);
                    using (instance as IDisposable)
                    {
                        object[] defaults = [.. test.GetParameters().Skip(row.Length).Select(parameter => parameter.DefaultValue)];
                        await (test.Invoke(instance, [.. row, .. defaults]) as Task ?? Task.CompletedTask);
                    }

                    passed++;
                }
            }
        }

        Console.WriteLine(passed);
    }
}
