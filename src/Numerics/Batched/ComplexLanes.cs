using System.Numerics;
using System.Runtime.CompilerServices;

namespace EwaldScf.Numerics;

/// <summary>One complex number in each SIMD lane.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct ComplexLanes(Lanes real, Lanes imaginary)
{
    public readonly Lanes Real = real, Imaginary = imaginary;

    public ComplexLanes Conjugate
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Real, -Imaginary);
    }

    public ComplexLanes TimesI
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(-Imaginary, Real);
    }

    public Lanes NormSquared
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector.MultiplyAddEstimate(Real, Real, Imaginary * Imaginary);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator +(ComplexLanes a, ComplexLanes b) => new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(Lanes factor, ComplexLanes a) => new(factor * a.Real, factor * a.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator -(ComplexLanes a, ComplexLanes b) => new(a.Real - b.Real, a.Imaginary - b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(double factor, ComplexLanes a) => new(factor * a.Real, factor * a.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(ComplexLanes a, ComplexLanes b) =>
        new(Vector.MultiplyAddEstimate(a.Real, b.Real, -a.Imaginary * b.Imaginary), Vector.MultiplyAddEstimate(a.Real, b.Imaginary, a.Imaginary * b.Real));

    /// <summary>this + a b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes Plus(ComplexLanes a, ComplexLanes b) => new(
        Vector.MultiplyAddEstimate(-a.Imaginary, b.Imaginary, Vector.MultiplyAddEstimate(a.Real, b.Real, Real)),
        Vector.MultiplyAddEstimate(a.Imaginary, b.Real, Vector.MultiplyAddEstimate(a.Real, b.Imaginary, Imaginary)));

    /// <summary>this + a b*.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes PlusConjugate(ComplexLanes a, ComplexLanes b) => new(
        Vector.MultiplyAddEstimate(a.Imaginary, b.Imaginary, Vector.MultiplyAddEstimate(a.Real, b.Real, Real)),
        Vector.MultiplyAddEstimate(a.Imaginary, b.Real, Vector.MultiplyAddEstimate(-a.Real, b.Imaginary, Imaginary)));

    /// <summary>this − a b*.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes MinusConjugate(ComplexLanes a, ComplexLanes b) => new(
        Vector.MultiplyAddEstimate(-a.Imaginary, b.Imaginary, Vector.MultiplyAddEstimate(-a.Real, b.Real, Real)),
        Vector.MultiplyAddEstimate(-a.Imaginary, b.Real, Vector.MultiplyAddEstimate(a.Real, b.Imaginary, Imaginary)));
}

/// <summary>
/// One column of two neighbouring rows, the unit that the batched kernels hold in registers. A triangle is stored as
/// such double rows, each reaching through its 2 × 2 diagonal block; an odd size gets a last row of padding.
/// </summary>
internal struct RowPair
{
    public ComplexLanes First, Second;

    /// <summary>Where the double row that begins with the given even row starts in a triangle.</summary>
    public static int Start(int row) => row / 2 * (row / 2 + 1);
}
