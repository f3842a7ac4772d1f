using System.Collections.Concurrent;

namespace IrsController.IO.Tests;

public sealed class WorkerThreadTests
{
    [Fact]
    public void A_call_takes_the_place_of_one_that_waits()
    {
        using var worker = new WorkerThread("test");
        using var release = Occupy(worker);
        var made = new ConcurrentQueue<string>();
        worker.Post(() => made.Enqueue("older"));
        worker.Post(() => made.Enqueue("newer"));
        release.Set();
        Wait.Until(() => !made.IsEmpty);
        Assert.Equal(["newer"], made);
    }

    [Fact]
    public void The_device_is_disposed_only_once_no_call_is_inside_it()
    {
        var device = new MemoryStream();
        var worker = new WorkerThread("test", device);
        using var release = Occupy(worker);
        worker.Dispose();
        Assert.True(device.CanRead);
        release.Set();
        worker.AwaitEnd(new(Wait.HangLimit));
        Assert.False(device.CanRead);
    }

    [Fact]
    public void A_device_that_was_never_called_is_disposed_at_once()
    {
        var device = new MemoryStream();
        new WorkerThread("test", device).Dispose();
        Assert.False(device.CanRead);
    }

    private static ManualResetEventSlim Occupy(WorkerThread worker)
    {
        var begun = new TaskCompletionSource();
        var release = new ManualResetEventSlim();
        worker.Post(() =>
        {
            begun.SetResult();
            release.Wait();
        });
        Wait.Until(() => begun.Task.IsCompleted);
        return release;
    }
}
