package main

func Example() {
	main()
	// Output:
	// nested reaches the target by [cut cut cut finish finish finish]
	// trailing never reaches the target
	// once never reaches the target
}
