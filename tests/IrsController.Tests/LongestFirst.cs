using IrsController.Tests.Hosting;
using IrsController.Tests.Http.Dashboard;
using Xunit.Abstractions;

[assembly: TestCollectionOrderer("IrsController.Tests.LongestFirst", "IrsController.Tests")]

namespace IrsController.Tests;

/// <summary>A class's tests run one after another, so a long class that began last would end alone.</summary>
public sealed class LongestFirst : ITestCollectionOrderer
{
    private static readonly string[] Longest =
    [
        nameof(PythonPackageTests),
        nameof(DashboardTests),
        nameof(TrainingTests),
    ];

    public IEnumerable<ITestCollection> OrderTestCollections(IEnumerable<ITestCollection> testCollections) =>
        testCollections.OrderByDescending(collection => Longest.Contains(collection.DisplayName.Split('.')[^1]));
}
