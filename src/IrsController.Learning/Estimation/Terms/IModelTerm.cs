using System.Numerics;
using IrsController.Learning.Estimation.Linear;

namespace IrsController.Learning.Estimation.Terms;

/// <summary>One part of what explains the readings. It gives its features, and learns from their weights.</summary>
internal interface IModelTerm
{
    /// <summary>What its freedom costs in log evidence, beyond its features' priors.</summary>
    double LogPrior => 0;

    IReadOnlyList<Feature> Features(LinearRows rows);

    void Learn(TermWeights own);

    /// <summary>What it adds to a reading's response, as last learnt. The waves add theirs through the paths.</summary>
    Complex ResponseAt(int reading) => 0;
}

/// <summary>One term's share of a posterior.</summary>
/// <param name="First">The index of its first feature there.</param>
internal readonly record struct TermWeights(LinearPosterior Posterior, int First)
{
    public double this[int feature] => Posterior.Weights[First + feature];

    public double Variance(int feature) => Posterior.WeightVariances[First + feature];

    /// <summary>Two neighbouring weights, as a real and an imaginary part.</summary>
    public Complex Pair(int feature) => new(this[feature], this[feature + 1]);
}
