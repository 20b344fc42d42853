using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace LshIndex.Hashing;

/// <summary>
/// Lowers each row's minimum to the least <c>multiplier * low + high</c> (mod 2^32) over some elements, where low and high are
/// the halves of an element's well-mixed hash. Every width gives the same result. The rows are a multiple of 16, at least 32.
/// </summary>
internal static class MinHashKernel
{
    public const int RowMultiple = 16;

    private interface ILanes<TVector>
    {
        static abstract TVector Broadcast(uint value);

        static abstract TVector Lower(TVector minimum, TVector multiplier, TVector low, TVector high);
    }

    public static void Update(ReadOnlySpan<ulong> elements, ReadOnlySpan<uint> multipliers, Span<uint> minima)
    {
        if (DistanceKernel.HasWideVectors)
        {
            Update512(elements, multipliers, minima);
        }
        else if (Vector256.IsHardwareAccelerated)
        {
            Update256(elements, multipliers, minima);
        }
        else if (Vector128.IsHardwareAccelerated)
        {
            Update128(elements, multipliers, minima);
        }
        else
        {
            UpdateScalar(elements, multipliers, minima);
        }
    }

    public static void Update512(ReadOnlySpan<ulong> elements, ReadOnlySpan<uint> multipliers, Span<uint> minima) =>
        Update<Vector512<uint>, Lanes512>(elements, multipliers, minima);

    public static void Update256(ReadOnlySpan<ulong> elements, ReadOnlySpan<uint> multipliers, Span<uint> minima) =>
        Update<Vector256<uint>, Lanes256>(elements, multipliers, minima);

    public static void Update128(ReadOnlySpan<ulong> elements, ReadOnlySpan<uint> multipliers, Span<uint> minima) =>
        Update<Vector128<uint>, Lanes128>(elements, multipliers, minima);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void UpdateScalar(ReadOnlySpan<ulong> elements, ReadOnlySpan<uint> multipliers, Span<uint> minima)
    {
        for (int row = 0; row < minima.Length; row++)
        {
            (uint multiplier, uint minimum) = (multipliers[row], minima[row]);
            foreach (ulong element in elements)
            {
                minimum = Math.Min(minimum, (multiplier * (uint)element) + (uint)(element >> 32));
            }

            minima[row] = minimum;
        }
    }

    // Six minima and six multipliers fill the 16 registers of the narrower instruction sets.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Update<TVector, TLanes>(ReadOnlySpan<ulong> elements, ReadOnlySpan<uint> multipliers, Span<uint> minima)
        where TVector : struct
        where TLanes : ILanes<TVector>
    {
        ReadOnlySpan<uint> halves = MemoryMarshal.Cast<ulong, uint>(elements);
        ReadOnlySpan<TVector> factors = MemoryMarshal.Cast<uint, TVector>(multipliers);
        Span<TVector> least = MemoryMarshal.Cast<uint, TVector>(minima);
        int next = 0;
        for (; next + 6 <= least.Length; next += 6)
        {
            UpdateSix<TVector, TLanes>(halves, factors.Slice(next, 6), least.Slice(next, 6));
        }

        for (; next < least.Length; next += 2)
        {
            // An odd last vector is paired with the one before it: taking a minimum twice changes nothing.
            int start = Math.Min(next, least.Length - 2);
            UpdateTwo<TVector, TLanes>(halves, factors.Slice(start, 2), least.Slice(start, 2));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void UpdateSix<TVector, TLanes>(ReadOnlySpan<uint> halves, ReadOnlySpan<TVector> factors, Span<TVector> least)
        where TVector : struct
        where TLanes : ILanes<TVector>
    {
        TVector a5 = factors[5], a4 = factors[4], a3 = factors[3], a2 = factors[2], a1 = factors[1], a0 = factors[0];
        TVector m5 = least[5], m4 = least[4], m3 = least[3], m2 = least[2], m1 = least[1], m0 = least[0];
        ref uint first = ref MemoryMarshal.GetReference(halves);
        for (nint i = 0; i < halves.Length; i += 2)
        {
            TVector low = TLanes.Broadcast(Unsafe.Add(ref first, i)), high = TLanes.Broadcast(Unsafe.Add(ref first, i + 1));
            m0 = TLanes.Lower(m0, a0, low, high);
            m1 = TLanes.Lower(m1, a1, low, high);
            m2 = TLanes.Lower(m2, a2, low, high);
            m3 = TLanes.Lower(m3, a3, low, high);
            m4 = TLanes.Lower(m4, a4, low, high);
            m5 = TLanes.Lower(m5, a5, low, high);
        }

        (least[0], least[1], least[2], least[3], least[4], least[5]) = (m0, m1, m2, m3, m4, m5);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void UpdateTwo<TVector, TLanes>(ReadOnlySpan<uint> halves, ReadOnlySpan<TVector> factors, Span<TVector> least)
        where TVector : struct
        where TLanes : ILanes<TVector>
    {
        TVector a1 = factors[1], a0 = factors[0], m1 = least[1], m0 = least[0];
        ref uint first = ref MemoryMarshal.GetReference(halves);
        for (nint i = 0; i < halves.Length; i += 2)
        {
            TVector low = TLanes.Broadcast(Unsafe.Add(ref first, i)), high = TLanes.Broadcast(Unsafe.Add(ref first, i + 1));
            m0 = TLanes.Lower(m0, a0, low, high);
            m1 = TLanes.Lower(m1, a1, low, high);
        }

        (least[0], least[1]) = (m0, m1);
    }

    private readonly struct Lanes512 : ILanes<Vector512<uint>>
    {
        public static Vector512<uint> Broadcast(uint value) => Vector512.Create(value);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector512<uint> Lower(Vector512<uint> minimum, Vector512<uint> multiplier, Vector512<uint> low, Vector512<uint> high) =>
            Vector512.Min(minimum, (multiplier * low) + high);
    }

    private readonly struct Lanes256 : ILanes<Vector256<uint>>
    {
        public static Vector256<uint> Broadcast(uint value) => Vector256.Create(value);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector256<uint> Lower(Vector256<uint> minimum, Vector256<uint> multiplier, Vector256<uint> low, Vector256<uint> high) =>
            Vector256.Min(minimum, (multiplier * low) + high);
    }

    private readonly struct Lanes128 : ILanes<Vector128<uint>>
    {
        public static Vector128<uint> Broadcast(uint value) => Vector128.Create(value);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<uint> Lower(Vector128<uint> minimum, Vector128<uint> multiplier, Vector128<uint> low, Vector128<uint> high) =>
            Vector128.Min(minimum, (multiplier * low) + high);
    }
}
