using System.Numerics.Tensors;
using EwaldScf.Numerics;

namespace EwaldScf.Scf;

/// <summary>
/// Pulay's mixing in Anderson's form. With the residual R = F_out − F_in and the steps ΔF, ΔR between iterations,
/// γ minimises |R − Σ γ ΔR|, and the next input is F − Σ γ ΔF + damping · (R − Σ γ ΔR).
/// The steps are kept in single precision: their rounding is 1e-7 of a correction, and shrinks with it.
/// </summary>
internal sealed class PulayMixer(int depth)
{
    private readonly List<Step> _steps = [];
    private (double[][] Input, double[][] Residual)? _last;

    /// <summary>How many steps are kept for matrices with this many elements over all channels.</summary>
    public static int DepthFor(long elements) => (int)Math.Clamp((256L << 20) / (2 * sizeof(float) * elements), 8, 16);

    /// <summary>Notes an input and its residual. The arrays must not change afterwards.</summary>
    public void Observe(double[][] input, double[][] residual)
    {
        if (_last is var (lastInput, lastResidual))
        {
            Step step = _steps.Count < depth ? new(input.Length, input[0].Length) : _steps[0];
            _steps.Remove(step);
            for (int spin = 0; spin < input.Length; spin++)
            {
                Subtract(input[spin], lastInput[spin], step.Input[spin]);
                Subtract(residual[spin], lastResidual[spin], step.Residual[spin]);
            }

            _steps.Add(step);
            step.Products = Products((spin, start, piece) => TensorPrimitives.ConvertChecked<float, double>(step.Residual[spin].AsSpan(start, piece.Length), piece));
        }

        _last = (input, residual);
    }

    /// <summary>For when the map from input to output has been shifted: its slopes still hold, but no step may span the shift.</summary>
    public void Rebase() => _last = null;

    public double[][] Next(double damping)
    {
        (double[][] input, double[][] residual) = _last ?? throw new InvalidOperationException("There is nothing to mix.");
        double[] weights = Weights(Products((spin, start, piece) => residual[spin].AsSpan(start, piece.Length).CopyTo(piece)));
        var next = new double[input.Length][];
        for (int spin = 0; spin < input.Length; spin++)
        {
            next[spin] = Elementwise.Sum((1, input[spin]), (damping, residual[spin]));
            Elementwise.ForPieces(input[spin].Length, (_, start, count) =>
            {
                Span<double> sum = next[spin].AsSpan(start, count), wide = stackalloc double[count];
                for (int index = 0; index < 2 * _steps.Count; index++)
                {
                    Step step = _steps[index / 2];
                    TensorPrimitives.ConvertChecked<float, double>((index % 2 == 0 ? step.Input : step.Residual)[spin].AsSpan(start, count), wide);
                    TensorPrimitives.MultiplyAdd(wide, -weights[index / 2] * (index % 2 == 0 ? 1 : damping), sum, sum);
                }
            });
        }

        return next;
    }

    private static void Subtract(double[] now, double[] before, float[] step) => Elementwise.ForPieces(now.Length, (_, start, count) =>
    {
        Span<double> difference = stackalloc double[count];
        TensorPrimitives.Subtract(now.AsSpan(start, count), before.AsSpan(start, count), difference);
        TensorPrimitives.ConvertChecked<double, float>(difference, step.AsSpan(start, count));
    });

    // The products of a vector, which read(spin, start, piece) supplies piece by piece, with each step's ΔR.
    private double[] Products(Action<int, int, Span<double>> read)
    {
        var products = new double[_steps.Count];
        for (int spin = 0; _steps.Count > 0 && spin < _steps[0].Residual.Length; spin++)
        {
            int length = _steps[0].Residual[spin].Length;
            var parts = new double[Elementwise.PieceCount(length) * products.Length];
            Elementwise.ForPieces(length, (piece, start, count) =>
            {
                Span<double> vector = stackalloc double[count], wide = stackalloc double[count];
                read(spin, start, vector);
                for (int index = 0; index < products.Length; index++)
                {
                    TensorPrimitives.ConvertChecked<float, double>(_steps[index].Residual[spin].AsSpan(start, count), wide);
                    parts[piece * products.Length + index] = TensorPrimitives.Dot<double>(vector, wide);
                }
            });
            for (int part = 0; part < parts.Length; part++)
            {
                products[part % products.Length] += parts[part];
            }
        }

        return products;
    }

    // The normal equations, with the steps scaled to unit length and the directions that they barely span left out.
    private double[] Weights(double[] products)
    {
        int count = _steps.Count;
        var weights = new double[count];
        if (count == 0)
        {
            return weights;
        }

        double[] scales = [.. _steps.Select(step => step.Products[^1] > 0 ? 1 / Math.Sqrt(step.Products[^1]) : 0)];
        var gram = new DenseMatrix(count, count);
        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                gram.Real[i * count + j] = scales[i] * scales[j] * _steps[i].Products[^(1 + i - j)];
            }
        }

        (double[] values, DenseMatrix vectors) = LinearAlgebra.Diagonalize(gram, count);
        TensorPrimitives.Multiply(products, scales, products);
        for (int mode = 0; mode < count; mode++)
        {
            ReadOnlySpan<double> vector = vectors.Real.AsSpan(mode * count, count);
            TensorPrimitives.MultiplyAdd(vector, TensorPrimitives.Dot(vector, products) / (Math.Abs(values[mode]) + Tune.Get("REG", 1e-8)), weights, weights);
        }

        TensorPrimitives.Multiply(weights, scales, weights);
        return weights;
    }

    private sealed class Step(int channels, int length)
    {
        public float[][] Input { get; } = [.. Enumerable.Range(0, channels).Select(_ => new float[length])];

        public float[][] Residual { get; } = [.. Enumerable.Range(0, channels).Select(_ => new float[length])];

        /// <summary>Of its ΔR with that of each step up to itself, which is last.</summary>
        public double[] Products { get; set; } = [];
    }
}
