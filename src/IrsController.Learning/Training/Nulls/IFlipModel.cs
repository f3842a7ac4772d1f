using IrsController.Beamforming;

namespace IrsController.Learning.Training.Nulls;

/// <summary>What a few flips do to one suppressed receiver, learnt from readings of their subsets alone.</summary>
internal interface IFlipModel
{
    /// <summary>The share of a prediction's variance that counts against it, so that luck is not chased.</summary>
    const double VariancePenalty = 0.5;

    void Add(int subset, Reading reading);

    /// <summary>The power to expect of each subset, raised a little where it is uncertain.</summary>
    /// <param name="leader">The subset about which the model is to be truest, since flips do not quite add up.</param>
    /// <param name="afresh">Looks for another explanation too, as when the last has predicted badly.</param>
    SubsetForm Fit(int leader, bool afresh);

    /// <summary>The power of a subset that has been measured.</summary>
    double MeasuredPower(int subset);

    /// <summary>The squared size of what one flip adds to the response, by the last fit.</summary>
    double StepPower(int flip);
}
