namespace EwaldScf.Formats;

/// <summary>A folder of results, held by this process alone. The system lets go of the lock when the process ends, however it ends.</summary>
internal sealed class OutputFolder : IDisposable
{
    private readonly FileStream _lock;

    /// <exception cref="IOException">The folder is in use or cannot be written.</exception>
    public OutputFolder(string path)
    {
        Path = path;
        try
        {
            Directory.CreateDirectory(path);
            _lock = new(PathOf(".lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException exception) when (IsHeld(exception))
        {
            throw new IOException($"Another ewaldscf is writing to {path}. Wait for it, or give this one a folder of its own with --output.", exception);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw AtomicFile.Failure(path, exception);
        }

        try
        {
            Array.ForEach(Directory.GetFiles(path, AtomicFile.LeftoverPattern), File.Delete);

            // Find a full disk now, not after the calculation.
            using var probe = new FileStream(PathOf($".{Random.Shared.Next():x8}.partial"), FileMode.CreateNew, FileAccess.Write, FileShare.Read, 0, FileOptions.DeleteOnClose);
            probe.Write(new byte[4096]);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            _lock.Dispose();
            throw AtomicFile.Failure(path, exception);
        }
    }

    public string Path { get; }

    public string PathOf(string name) => System.IO.Path.Combine(Path, name);

    public void Dispose() => _lock.Dispose();

    // EWOULDBLOCK on Linux and on macOS, and Windows's sharing violation.
    private static bool IsHeld(IOException exception) => exception.HResult == (OperatingSystem.IsWindows() ? unchecked((int)0x80070020) : OperatingSystem.IsLinux() ? 11 : 35);
}
