using System.ComponentModel;
using System.Runtime.InteropServices;
using System.Runtime.Versioning;

namespace Pupl.Cli;

/// <summary>
/// A Windows console reads bytes in its own code page, so it is given UTF-16 instead. Changing the code page would outlast
/// a process that is killed.
/// </summary>
[SupportedOSPlatform("windows")]
internal static class WindowsConsole
{
    public const int Output = -11, Error = -12;
    private const uint ProcessedOutput = 1, VirtualTerminalProcessing = 4;

    /// <returns>Null for a file or a pipe, which takes UTF-8 as on other systems.</returns>
    public static (Stream Stream, bool TakesEscapes)? Open(int standardHandle)
    {
        nint handle = GetStdHandle(standardHandle);
        if (!GetConsoleMode(handle, out uint mode))
        {
            return null;
        }

        uint wanted = mode | ProcessedOutput | VirtualTerminalProcessing;
        bool changed = wanted != mode && SetConsoleMode(handle, wanted);
        if (changed)
        {
            AppDomain.CurrentDomain.ProcessExit += (_, _) => SetConsoleMode(handle, mode);
        }

        return (new DecodingStream(text => Write(handle, text)), changed || wanted == mode);
    }

    private static void Write(nint handle, string text)
    {
        while (text.Length > 0)
        {
            if (!WriteConsoleW(handle, text, text.Length, out int written, 0) || written == 0)
            {
                throw new IOException(new Win32Exception().Message);
            }

            text = text[written..];
        }
    }

    [DllImport("kernel32.dll"), DefaultDllImportSearchPaths(DllImportSearchPath.System32)]
    private static extern nint GetStdHandle(int standardHandle);

    [DllImport("kernel32.dll"), DefaultDllImportSearchPaths(DllImportSearchPath.System32)]
    private static extern bool GetConsoleMode(nint handle, out uint mode);

    [DllImport("kernel32.dll"), DefaultDllImportSearchPaths(DllImportSearchPath.System32)]
    private static extern bool SetConsoleMode(nint handle, uint mode);

    [DllImport("kernel32.dll", CharSet = CharSet.Unicode, SetLastError = true)]
    [DefaultDllImportSearchPaths(DllImportSearchPath.System32)]
    private static extern bool WriteConsoleW(nint handle, string text, int length, out int written, nint reserved);
}
