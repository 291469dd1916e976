using System.Runtime.InteropServices;

namespace Pupl.Cli;

/// <summary>
/// Asks Linux to back the heap with 2 MB pages, as NumPy does for its arrays. Touching a large panel's memory 4 KB at a time
/// otherwise takes up to a third of a run. Small heaps grow in steps too short for such a page, and so use no more memory.
/// </summary>
internal static class HugePages
{
    private const int AdviseHugePages = 14, PageBytes = 2 << 20;

    /// <summary>It is only advice: where the kernel declines, or the heap lies elsewhere, nothing changes.</summary>
    public static void Request()
    {
        if (!OperatingSystem.IsLinux() || !Environment.Is64BitProcess)
        {
            return;
        }

        // The collector reserves one range, larger than the memory that it may use, and fills it from the bottom.
        var young = GCHandle.Alloc(new byte[1], GCHandleType.Pinned);
        try
        {
            _ = Advise(
                young.AddrOfPinnedObject() & -PageBytes, (nuint)GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, AdviseHugePages);
        }
        catch (Exception exception) when (exception is DllNotFoundException or EntryPointNotFoundException)
        {
        }
        finally
        {
            young.Free();
        }
    }

    [DllImport("libc", EntryPoint = "madvise")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static extern int Advise(nint start, nuint length, int advice);
}
