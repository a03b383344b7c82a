using System.Diagnostics;

namespace EwaldScf.Cli;

/// <summary>Everything the user reads: results on standard output, progress and warnings on standard error, and all of it in the log.</summary>
/// <param name="drawsBars">Whether standard error is a terminal. Elsewhere a long silence is broken by a plain line.</param>
internal sealed class Terminal(TextWriter output, TextWriter errors, bool drawsBars) : IDisposable
{
    private const int BarWidth = 20;
    private const int LineWidth = 79;

    // Seconds of silence before a plain line of progress. It doubles each time, so an hour's stage takes nine lines of a batch log.
    private const double FirstPatience = 5;

    private readonly Lock _gate = new();
    private readonly List<string> _warnings = [];
    private (string Label, double? Fraction, string Detail)? _activity;
    private long _lastLine = Stopwatch.GetTimestamp();
    private readonly List<(LogLevel Level, string Text)> _beforeLog = [];
    private double _patience = FirstPatience;
    private RunLog? _log;
    private Thread? _ticker;
    private bool _isBarShown;
    private bool _isDisposed;

    public TextWriter Output { get; } = output;

    public TextWriter Errors { get; } = errors;

    public bool IsQuiet { get; set; }

    public bool IsVerbose { get; set; }

    /// <summary>Set when standard output is to hold JSON alone; the readable results then go with the progress.</summary>
    public bool IsOutputReserved { get; set; }

    /// <summary>Each warning given so far, once.</summary>
    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>Results: one line or several.</summary>
    public void Print(string text = "") => Write(!IsOutputReserved ? Output : IsQuiet ? null : Errors, text, LogLevel.Information);

    /// <summary>A row of a results section: a label and its value.</summary>
    public void Print(string label, string value) => Print($"  {label,-22} {value}");

    /// <summary>How the work goes; --quiet hides it.</summary>
    public void Status(string text = "") => Write(IsQuiet ? null : Errors, text, LogLevel.Information);

    /// <summary>For the log, and for --verbose.</summary>
    public void Detail(string text) => Write(IsVerbose ? Errors : null, text, LogLevel.Debug);

    public void Warn(string text)
    {
        lock (_gate)
        {
            if (!_warnings.Contains(text))
            {
                _warnings.Add(text);
                Write(Errors, $"warning: {text}", LogLevel.Warning);
            }
        }
    }

    public void Error(string text) => Write(Errors, $"error: {text}", LogLevel.Error);

    /// <summary>Says what is being done now. It is shown only if it lasts. Cheap, and safe from any thread.</summary>
    public void Progress(string label, double? fraction = null, string detail = "")
    {
        lock (_gate)
        {
            _activity = (label, fraction, detail);
            if (_ticker is null && !IsQuiet)
            {
                (_ticker = new(Tick) { IsBackground = true }).Start();
            }
        }
    }

    public void EndProgress()
    {
        lock (_gate)
        {
            _activity = null;
            ClearBar();
        }
    }

    /// <summary>Opens the log with a heading and all that has been said so far.</summary>
    public void StartLog(string path, string heading)
    {
        lock (_gate)
        {
            _log = new(path);
            _log.Write(LogLevel.Information, heading);
            _beforeLog.ForEach(entry => _log.Write(entry.Level, entry.Text));
            _beforeLog.Clear();
        }
    }

    public void EndLog()
    {
        lock (_gate)
        {
            _log?.Dispose();
            _log = null;
        }
    }

    public void Dispose()
    {
        _isDisposed = true;
        EndProgress();
    }

    /// <summary>"45 s", "12 min 5 s" or "3 h 20 min".</summary>
    public static string Duration(double seconds) =>
        seconds < 9.95 ? $"{seconds:0.0} s" : Math.Round(seconds) is var whole && whole < 120 ? $"{whole} s"
        : whole < 3600 ? $"{Math.Floor(whole / 60)} min {whole % 60} s" : $"{Math.Floor(whole / 3600)} h {Math.Floor(whole % 3600 / 60)} min";

    private void Write(TextWriter? writer, string text, LogLevel level)
    {
        // A title or a file name must not send commands to the terminal.
        text = text.Replace('\x1B', ' ');
        lock (_gate)
        {
            if (_log is null)
            {
                _beforeLog.Add((level, text));
            }

            _log?.Write(level, text);
            if (writer is not null)
            {
                ClearBar();
                writer.WriteLine(text);
                (_lastLine, _patience) = (Stopwatch.GetTimestamp(), FirstPatience);
            }
        }
    }

    private void ClearBar()
    {
        if (_isBarShown)
        {
            Errors.Write("\r\x1B[K");
            _isBarShown = false;
        }
    }

    private void Tick()
    {
        while (!_isDisposed)
        {
            Thread.Sleep(drawsBars ? 150 : 1000);
            lock (_gate)
            {
                double silence = Stopwatch.GetElapsedTime(_lastLine).TotalSeconds;
                if (_activity is var (label, fraction, detail) && silence > (drawsBars ? 0.3 : _patience))
                {
                    Show(label, fraction, detail == "" && fraction is null ? Duration(silence) : detail);
                }
            }
        }
    }

    private void Show(string label, double? fraction, string detail)
    {
        int filled = (int)(BarWidth * Math.Clamp(fraction ?? 0, 0, 1));
        string bar = fraction is null ? "" : $"{(drawsBars ? $"[{new string('#', filled)}{new string('-', BarWidth - filled)}] " : "")}{100 * fraction,3:0}% ";
        string line = $"  {label} {bar}{detail}".TrimEnd();
        try
        {
            Errors.Write(drawsBars ? $"\r{line[..Math.Min(line.Length, LineWidth)]}\x1B[K" : line + "\n");
        }
        catch (IOException)
        {
            // The main thread reports a full disk when it next writes.
        }

        _isBarShown = drawsBars;
        _patience *= 2;
    }
}
