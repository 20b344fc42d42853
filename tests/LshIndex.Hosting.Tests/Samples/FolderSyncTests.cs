namespace LshIndex.Hosting.Tests.Samples;

public sealed class FolderSyncTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public FolderSyncTests() => Directory.CreateDirectory(Notes(""));

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_index_follows_the_folder()
    {
        Write("a.txt", 1);
        using ChildApp app = await Start();
        await InStep(app, "a.txt");

        Write("b.txt", 1);
        Write("picture.png", 2);
        await app.Expect("b.txt, duplicate of a.txt (1.00)");

        Write("b.txt", 3);
        Write("old/deep/c.TXT", 4);
        await InStep(app, "a.txt", "b.txt", "old/deep/c.TXT");

        File.Move(Notes("a.txt"), Notes("renamed.txt"));
        Directory.Move(Notes("old"), Notes("new"));
        await InStep(app, "b.txt", "new/deep/c.TXT", "renamed.txt");

        // As an editor saves.
        Write("b.tmp", 5);
        File.Move(Notes("b.tmp"), Notes("b.txt"), overwrite: true);
        await InStep(app, "b.txt", "new/deep/c.TXT", "renamed.txt");

        File.Delete(Notes("b.txt"));
        Directory.Delete(Notes("new"), recursive: true);
        await InStep(app, "renamed.txt");
        await app.Stop();
    }

    [Fact]
    public async Task A_change_in_a_folder_that_has_moved_is_seen()
    {
        Write("old/deep/a.txt", 1);
        using ChildApp app = await Start();
        await InStep(app, "old/deep/a.txt");
        Directory.Move(Notes("old"), Notes("new"));
        await InStep(app, "new/deep/a.txt");

        Write("new/deep/a.txt", 2);

        await InStep(app, "new/deep/a.txt");
        await app.Stop();
    }

    [Fact]
    public async Task A_copy_is_left_out_until_its_original_changes_or_goes()
    {
        Write("a.txt", 1);
        Write("b.txt", 1);
        Write("c.txt", 2);
        using ChildApp app = await Start();
        await InStep(app, "a.txt", "c.txt");

        File.AppendAllText(Notes("a.txt"), " more");
        await InStep(app, "a.txt", "c.txt");

        Write("a.txt", 2);
        await InStep(app, "b.txt", "c.txt");

        File.Delete(Notes("c.txt"));
        await InStep(app, "a.txt", "b.txt");
    }

    [Fact]
    public async Task It_catches_up_with_what_changed_while_it_was_not_running()
    {
        Write("changed.txt", 1);
        Write("deleted.txt", 2);
        Write("renamed.txt", 3);
        Write("same.txt", 4);
        using (ChildApp first = await Start())
        {
            first.Kill();
        }

        DateTime stamp = File.GetLastWriteTimeUtc(Notes("changed.txt"));
        Write("changed.txt", 5);
        File.SetLastWriteTimeUtc(Notes("changed.txt"), stamp);
        File.Delete(Notes("deleted.txt"));
        File.Move(Notes("renamed.txt"), Notes("moved.txt"));
        Write("added.txt", 6);

        using ChildApp app = await Start();

        await InStep(app, "added.txt", "changed.txt", "moved.txt", "same.txt");
        Assert.Equal(["removed deleted.txt", "removed renamed.txt", "added added.txt", "changed changed.txt", "added moved.txt"], app.Output.Split('\n')[..^1]);
    }

    [Fact]
    public async Task A_file_that_grows_too_large_is_named_and_dropped()
    {
        Write("a.txt", 1);
        Write("huge.txt", 2);
        using ChildApp app = await Start();

        File.WriteAllText(_folder["huge"], new string('x', 17 << 20));
        File.Move(_folder["huge"], Notes("huge.txt"), overwrite: true);

        await app.Expect("skipped huge.txt: The text is over the limit of 16 MiB");
        await InStep(app, "a.txt");
    }

    [Fact]
    public async Task Documents_are_compared_by_their_text()
    {
        Write("a.txt", 1);
        File.WriteAllText(Notes("b.rtf"), $@"{{\rtf1{{\fonttbl{{\f0 Arial;}}}}{Stories.Number(1)}}}");
        File.WriteAllText(Notes("c.pdf"), "%PDF-1.7");
        using ChildApp app = await Start();

        Assert.Matches("b.rtf.*duplicate of a.txt", app.Output);
        Assert.Contains("skipped c.pdf: The PDF file is damaged", app.Output);
        await InStep(app, "a.txt");
    }

    [Fact]
    public async Task A_missing_folder_makes_no_index()
    {
        using ChildApp app = ChildApp.Sample("FolderSync", _folder.Root, "ntoes", "notes.lsh");

        Assert.Equal(2, await app.ExitCode());
        Assert.False(Directory.Exists(_folder["notes.lsh"]));
    }

    private string Notes(string name) => Path.Combine(_folder["notes"], name);

    private void Write(string name, int story)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Notes(name)));
        File.WriteAllText(Notes(name), Stories.Number(story));
    }

    private async Task<ChildApp> Start()
    {
        ChildApp app = ChildApp.Sample("FolderSync", _folder.Root, "notes", "notes.lsh");
        try
        {
            await app.Expect("Watching");
            return app;
        }
        catch
        {
            app.Dispose();
            throw;
        }
    }

    /// <summary>Waits until the index holds exactly these files, with the text that they have now.</summary>
    private async Task InStep(ChildApp app, params string[] names)
    {
        HashSet<KeyValuePair<string, string>> expected = [.. names.Select(name => KeyValuePair.Create(name, File.ReadAllText(Notes(name))))];
        using SimilarityIndex<string> index = SimilarityIndex.OpenRead<string>(_folder["notes.lsh"]);
        await Eventually.True(
            () =>
            {
                index.Refresh();
                return expected.SetEquals(index);
            },
            () => $"The index holds {string.Join(", ", index.Keys)}. The program printed:\n{app.Output}");
    }
}
