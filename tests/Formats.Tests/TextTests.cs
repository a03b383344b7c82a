using System.Text;
using CsCheck;
using EwaldScf.Crystals;

namespace EwaldScf.Formats.Tests;

public sealed class TextTests : IDisposable
{
    private readonly string _path = Path.GetTempFileName();

    public void Dispose() => File.Delete(_path);

    [Theory]
    [InlineData(65001, false, "\n")]
    [InlineData(65001, true, "\r\n")]
    [InlineData(1200, true, "\r\n")]
    [InlineData(1200, false, "\n")]
    [InlineData(1201, true, "\r")]
    [InlineData(1201, false, "\n")]
    [InlineData(12000, true, "\n")]
    [InlineData(28591, false, "\r\n")]
    public void EveryEncodingAndLineEndGivesTheSameText(int codePage, bool hasMark, string lineEnd)
    {
        const string Text = "title: 5 Å\nbasis: STO-3G\n";
        var encoding = Encoding.GetEncoding(codePage);
        File.WriteAllBytes(_path, [.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Text.Replace("\n", lineEnd))]);
        Assert.Equal(Text, TextFile.Read(_path).Text);
    }

    [Fact]
    public void TextPastedFromAPageIsCleaned() => Assert.Equal("at: -0.5", new TextFile("", "at:\u00A0\u22120.5\u200B").Text);

    [Fact]
    public void OversizedAndBinaryFilesAreRefused()
    {
        File.WriteAllBytes(_path, new byte[(1 << 20) + 1]);
        Assert.Contains("limit of 1 MB", Assert.Throws<InputException>(() => TextFile.Read(_path, 1 << 20)).Cause);
        File.WriteAllBytes(_path, [0x1F, 0x8B, 8, 0, 0, 0, 5, 3]);
        Assert.Contains("not plain text", Assert.Throws<InputException>(() => TextFile.Read(_path)).Cause);
    }

    [Theory]
    [InlineData("1.0D-6", 1e-6)]
    [InlineData("0.25d+01", 2.5)]
    [InlineData("-1/3", -1.0 / 3)]
    [InlineData(" +.5 ", 0.5)]
    [InlineData("21.", 21.0)]
    [InlineData("0,5", null)]
    [InlineData("1,000", null)]
    [InlineData("1/0", null)]
    [InlineData("NaN", null)]
    [InlineData("Infinity", null)]
    [InlineData("1e999", null)]
    [InlineData("", null)]
    public void NumbersAreReadAsPeopleWriteThem(string text, double? expected) => Assert.Equal(expected, NumberText.TryParse(text, out double value) ? value : null);

    [Fact]
    public void EveryNumberSurvivesBeingWritten() =>
        Gen.Double.Where(double.IsFinite).Sample(number => NumberText.TryParse(NumberText.Format(number), out double read) && read == number, seed: "0000ewaldscf", iter: 2000, threads: 1);
}
